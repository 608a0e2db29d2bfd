import { stripVTControlCharacters } from 'node:util';
import { MAX_NAME_LENGTH } from '../core/convention/limits';
import { printable } from '../core/quote';

const GAP = '  ';
const WHOLE = new Intl.NumberFormat('en-US');

/** Lines up rows of cells, which may be painted. A column that is empty in every row takes no room. */
export function columns(rows: readonly (readonly string[])[], rightAligned: readonly number[] = []): string[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, index) => (widths[index] = Math.max(widths[index] ?? 0, widthOf(cell))));

  const pad = (cell: string, index: number): string[] => {
    const width = widths[index] ?? 0;
    const padding = ' '.repeat(width - widthOf(cell));
    return width === 0 ? [] : [rightAligned.includes(index) ? padding + cell : cell + padding];
  };
  return rows.map((row) => row.flatMap(pad).join(GAP).trimEnd());
}

/** A user's text for a cell: printable, and cut at `length` characters. By default any valid name fits. */
export function cell(text: string, length: number = MAX_NAME_LENGTH): string {
  return printable(text.length > length ? `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…` : text);
}

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => (line === '' ? line : GAP + line));
}

/** `1,204`, whatever the locale. */
export function formatCount(count: number): string {
  return WHOLE.format(count);
}

/** `1 metric`, `1,204 metrics`. */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatCount(count)} ${count === 1 ? singular : plural}`;
}

/** JSON in which nothing acts on a terminal. It parses to the same value as `JSON.stringify`'s. */
export function formatJson(value: unknown, indentation?: number): string {
  return JSON.stringify(value, null, indentation).split('\n').map(printable).join('\n');
}

function widthOf(cell: string): number {
  return (cell.includes('\x1b') ? stripVTControlCharacters(cell) : cell).length;
}

import { groupBy } from '../../core/collections';
import { printable } from '../../core/quote';
import type { Effect, Leftover } from '../../core/files/place';
import { counted, indent } from '../layout';
import { paint, type Style } from '../terminal';

const HEADINGS: Readonly<Record<Effect, readonly [string, Style]>> = {
  breaks: ['Breaks unless you act', 'red'],
  stays: ['Stays as it is', 'yellow'],
  mention: ['Only mentioned', 'dim'],
};

/** A page that lists every metric would bury all else. */
const MOST_MENTIONS_OF_A_FILE = 10;

/** The entries, which are in the order of their effect, under a heading for each. */
export function leftoverLines(entries: readonly Leftover[]): string[] {
  return [...groupBy(entries, ({ effect }) => effect)].flatMap(([effect, group]) => {
    const [heading, style] = HEADINGS[effect];
    const lines =
      effect === 'mention' ? [...groupBy(group, ({ file }) => file)].flatMap(mentionLines) : group.map(entryLine);
    return [paint(style, heading), ...indent(lines)];
  });
}

function mentionLines([file, entries]: [string, Leftover[]]): string[] {
  const hidden = entries.length - MOST_MENTIONS_OF_A_FILE;
  if (hidden < 2) return entries.map(entryLine);
  const remedy = /\.mdx?$/i.test(file)
    ? 'Give the page with --dashboards to have its tables rewritten'
    : 'Add --format json to see them all';
  const rest = `${counted(hidden, 'more mention')}. ${remedy}.`;
  return [...entries.slice(0, MOST_MENTIONS_OF_A_FILE).map(entryLine), `${paint('cyan', printable(file))}  ${rest}`];
}

function entryLine({ file, line, reason }: Leftover): string {
  return `${paint('cyan', `${printable(file)}:${line}`)}  ${printable(reason)}`;
}

import { groupBy } from '../../core/collections';
import { diffLines } from '../../core/files/diff';
import type { AppliedRename, Migration } from '../../codemods/migrate';
import type { Part } from '../../codemods/model';
import { OVERRULING_COMMENT } from '../../codemods/rewrite/overrule';
import type { Scan } from '../../core/analysis/model';
import { printable } from '../../core/quote';
import { cell, columns, counted, formatJson, indent } from '../layout';
import { paint, type Style } from '../terminal';
import { leftoverLines } from './leftovers';

const DIFF_STYLES: readonly [RegExp, Style][] = [
  [/^(?:--- (?:a\/|\/dev)|\+\+\+ b\/)/, 'bold'],
  [/^@@/, 'cyan'],
  [/^-/, 'red'],
  [/^\+/, 'green'],
];

export function migrationJson({ renames, skipped, standard }: Migration): string {
  const review = renames.flatMap(({ from, review: notes }) => notes.map((note) => ({ from, note })));
  const adapted = renames.flatMap(({ from, adapted: keys }) => keys.map((key) => ({ from, key })));
  const report = { renames: renames.map(({ from, to, attributes }) => ({ from, to, attributes })), skipped };
  const optional = Object.entries({ review, adapted, standard }).filter(([, list]) => list.length > 0);
  return formatJson({ ...report, ...Object.fromEntries(optional) }, 2);
}

export function formatDiff({ changes }: Migration): string {
  return changes.flatMap((change) => diffLines(change, process.cwd()).map((line) => `${paintDiff(line)}\n`)).join('');
}

/** What a person needs to know about the changes. */
export function formatMigration(migration: Migration, scan: Scan, written: boolean, only?: Part): string {
  const { renames, skipped } = migration;
  const sections = [
    section(written ? 'Renamed' : 'To rename', columns(renames.flatMap(renameRows))),
    section('Standard names, which stay', standardLines(migration)),
    section('To review', reviewLines(renames)),
    section('Left for you', [...leftoverLines(skipped), ...overrulingHint(migration)]),
    section('To rename the rest without editing code', renamesOffer(migration)),
    [summary(only === 'queries' ? { ...migration, renames: [] } : migration, scan, written)],
  ];
  return sections.flatMap((lines) => (lines.length === 0 ? [] : [lines.join('\n')])).join('\n\n');
}

function paintDiff(line: string): string {
  const style = DIFF_STYLES.find(([pattern]) => pattern.test(line))?.[1];
  return style === undefined ? line : paint(style, line);
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [paint('bold', title), ...indent(lines)];
}

function renameRows({ from, to, attributes, sendsBoth, adapted }: AppliedRename): string[][] {
  const name =
    from === to ? [cell(from), '', paint('dim', '(name unchanged)')] : [cell(from), '→', paint('green', cell(to))];
  const keys = Object.entries(attributes).map(([old, key]) => [
    `  ${cell(old)}`,
    '→',
    `  ${paint('green', cell(key))}`,
    adapted.includes(old) ? paint('dim', 'adapted') : '',
  ]);
  return [[...name, sendsBoth ? paint('dim', 'old names are sent too') : ''], ...keys];
}

function standardLines({ standard }: Migration): string[] {
  if (standard.length === 0) return [];
  return [
    'Stock dashboards read these OpenTelemetry metrics, so they keep their names and keys, and go into "allowMetrics".',
    'To rename them instead, run with --rename-standard.',
    ...indent(standard.map((name) => cell(name))),
  ];
}

/** Many metrics share a note, so each note stands once. */
function reviewLines(renames: readonly AppliedRename[]): string[] {
  const notes = renames.flatMap(({ from, review }) => review.map((note) => ({ from, note })));
  return [...groupBy(notes, ({ note }) => note)].flatMap(([note, group]) => [
    paint('yellow', printable(note)),
    ...indent(group.map(({ from }) => cell(from))),
  ]);
}

/** Follows the entries that read "The attribute … stays: …", or the same for a name. */
function overrulingHint({ skipped }: Migration): string[] {
  if (!skipped.some(({ reason }) => /^The (?:name|attribute)s? ".* stays?: /.test(reason))) return [];
  return [
    paint('dim', `If a listed use does no harm, overrule it with "// ${OVERRULING_COMMENT}" on or above its line.`),
  ];
}

function renamesOffer({ renamableAtExport }: Migration): string[] {
  if (renamableAtExport === 0) return [];
  return [
    `${counted(renamableAtExport, 'metric')} could not be fully renamed in the code. The registry can do the rest as it exports.`,
    'Save the plan with --save-plan FILE, give it to createMeterRegistry as "renames", and run with --only queries.',
    'Add an entry to the plan for each metric that a dependency creates, or whose name is computed.',
  ];
}

function summary({ renames, skipped, changes, queries }: Migration, scan: Scan, written: boolean): string {
  const places = new Set(skipped.map(({ file, line }) => `${file}:${line}`)).size;
  const left = places === 0 ? '' : ` ${counted(places, 'place')} left for you.`;
  if (changes.length === 0) {
    return `Nothing to change: found ${counted(scan.metrics.length, 'metric')} in ${counted(scan.files.length, 'file')}.${left}`;
  }
  const parts = [
    ...(renames.length > 0 || queries === 0 ? [counted(renames.length, 'metric')] : []),
    ...(queries > 0 ? [counted(queries, 'query', 'queries')] : []),
  ];
  const what = `${parts.join(' and ')} in ${counted(changes.length, 'file')}`;
  return written ? `Changed ${what}.${left}` : `Would change ${what}.${left} Add --write to apply.`;
}

import { compareText, groupBy } from '../../core/collections';
import type { Catalog, CatalogMetric } from '../../core/analysis/catalog';
import { describePlace } from '../check/finding';
import { LIBRARIES } from '../../core/libraries/table';
import { MAX_SEGMENTS } from '../../core/convention/limits';
import { separatorOf } from '../../core/convention/metric-name';
import { printable } from '../../core/quote';
import { cell, counted, indent } from '../layout';
import { paint } from '../terminal';
import { attributeLabels, bucketsLabel, legacyNote, nameLabel } from './metric-labels';

/** A metric, and the prefixes of its name that could be branches: `es.`, `es.orders.`, `es.orders.placed.`. */
interface Leaf {
  readonly metric: CatalogMetric;
  readonly prefixes: readonly string[];
}

/** The names as a tree. Only a prefix that several metrics share is a branch. */
export function formatTree({ metrics, unresolved }: Catalog, fileCount: number): string {
  const trunks = nodes(metrics.map(toLeaf), 0).map((lines) => lines.join('\n'));
  const places = unresolved.map((skipped) => `${describePlace(skipped)}  ${printable(skipped.reason)}`);
  const rest = unresolved.length === 0 ? [] : [[paint('yellow', 'Unresolved'), ...indent(places)].join('\n')];
  const total = `${counted(metrics.length, 'metric')} in ${counted(fileCount, 'scanned file')}`;
  const closing = unresolved.length === 0 ? total : `${total}, ${unresolved.length} unresolved`;
  return [...trunks, ...rest, paint('bold', closing)].join('\n\n');
}

function toLeaf(metric: CatalogMetric): Leaf {
  const separator = separatorOf(LIBRARIES[metric.library].spelling);
  const segments = metric.name
    .split(separator)
    .slice(0, -1)
    .slice(0, MAX_SEGMENTS + 1);
  return { metric, prefixes: segments.map((_, index) => segments.slice(0, index + 1).join(separator) + separator) };
}

/** The lines of each node under the branch at `depth` that all `leaves` share. */
function nodes(leaves: readonly Leaf[], depth: number): string[][] {
  const groups = [...groupBy(leaves, (leaf) => leaf.prefixes[depth] ?? leaf).values()];
  groups.sort(([a], [b]) => compareText(a.metric.name, b.metric.name));
  return groups.map((group) => (group.length === 1 ? leafLines(group[0], depth) : branchLines(group, depth)));
}

function branchLines(leaves: readonly [Leaf, ...Leaf[]], depth: number): string[] {
  const [first] = leaves;
  const isShared = (prefix: string, index: number): boolean => leaves.every((leaf) => leaf.prefixes[index] === prefix);
  const shared = first.prefixes.filter(isShared);
  const label = (shared.at(-1) ?? '').slice(first.prefixes[depth - 1]?.length ?? 0, -1);

  const children = nodes(leaves, shared.length).flatMap((lines, index, all) => {
    const [joint, stem] = index === all.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    return lines.map((line, row) => paint('dim', row === 0 ? joint : stem) + line);
  });
  return [`${paint('bold', cell(label))} ${paint('dim', `(${leaves.length})`)}`, ...children];
}

/** The whole name stands in each leaf, so that it can be copied and searched for. */
function leafLines({ metric, prefixes }: Leaf, depth: number): string[] {
  const name = nameLabel(metric);
  const split = name.length - metric.name.length + (prefixes[depth - 1]?.length ?? 0);
  const heading = [
    paint('dim', printable(name.slice(0, split))) + paint('cyan', printable(name.slice(split))),
    metric.kind,
    printable(metric.unit),
    paint('dim', describePlace(metric)),
  ];
  const keys = attributeLabels(metric, printable);
  const buckets = bucketsLabel(metric);
  const details = [
    printable(metric.description.replace(/\s+/g, ' ').trim()),
    keys.length === 0 ? '' : `${paint('dim', 'by')} ${keys.map((key) => paint('green', key)).join(', ')}`,
    buckets && `${paint('dim', 'buckets')} ${buckets}`,
    paint('yellow', legacyNote(metric, printable)),
  ];
  return [heading.filter(Boolean).join('  '), ...indent(details.filter(Boolean))];
}

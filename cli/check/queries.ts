import type { SentMetric } from '../../core/analysis/catalog/declarations';
import type { ExportSettings } from '../../core/analysis/model';
import { groupBy } from '../../core/collections';
import { checkDeclaredName, prefixHidesRoot } from '../../core/convention/prefix';
import { type Dashboards, promqlIn } from '../../codemods/dashboards';
import type { DocumentText } from '../../codemods/dashboards/documents/text';
import { placed, type PlacedFinding } from './finding';
import { DeclaredSeriesIndex } from './query-rules/declared-series';
import { bucketOfNonHistogram, quantileWithoutLe, unknownBucket } from './query-rules/histograms';
import { counterThreshold, rateOfGauge } from './query-rules/instruments';
import { labelsInExclusions, labelsInGroupings, labelsInMatchers, labelsInResults } from './query-rules/labels';
import { retiredNames } from './query-rules/retired';
import { Query, type QueryFinding, type QueryRule, type QuerySet } from './query-rules/query';
import { undeclaredFindings } from './query-rules/undeclared';
import type { ExportedMetrics } from './renamed-at-export';
import { unreadableQuery } from './query-rules/unreadable';

const RULES: readonly QueryRule[] = [
  labelsInMatchers,
  labelsInGroupings,
  labelsInExclusions,
  rateOfGauge,
  counterThreshold,
  unknownBucket,
  quantileWithoutLe,
  bucketOfNonHistogram,
];

/** What is wrong with the queries, given the metrics that the code sends. */
export function queryFindings(
  dashboards: Dashboards,
  { current, retired }: ExportedMetrics,
  roots: readonly string[],
  settings: ExportSettings,
  mayHaveUnseenKeys: (metric: SentMetric) => boolean,
): PlacedFinding[] {
  const metrics = current.map((metric) => (hasEmptiedPrefix(metric) ? { ...metric, prefixed: false } : metric));
  const { promql, labelReads, placeOf } = promqlIn(dashboards, metrics);
  const { files } = dashboards;
  // A test of rules queries the series that it feeds itself.
  const tests = new Set(
    files.flatMap(({ items, source }) => (items.some(({ kind }) => kind === 'rule-test') ? source : [])),
  );
  const rules = files.flatMap(({ items }) =>
    items.flatMap(({ kind, node }) => (kind === 'prometheus-rule' ? node : [])),
  );
  const queries = new Map<DocumentText, Query>();
  const set: QuerySet = {
    queries,
    declared: new DeclaredSeriesIndex(metrics, settings, mayHaveUnseenKeys),
    roots,
    alerts: new Set(rules.flatMap((rule) => (rule.has('alert') && rule.text('expr')) || [])),
    recordingRules: groupBy(rules, (rule) => rule.string('record')),
  };
  for (const [text, reading] of promql) {
    if (!tests.has(text.file)) queries.set(text, new Query(text, reading, set));
  }

  const queryRules = [...RULES, retiredNames(retired)];
  const found: QueryFinding[] = [
    ...[...queries.values()].flatMap((query) =>
      query.nodes.flatMap((node) => queryRules.flatMap((rule) => rule(node, query))),
    ),
    ...labelReads.flatMap((read) => labelsInResults(read, set)),
    ...[...queries.values()].flatMap(unreadableQuery),
  ];
  // A name that a rule has explained need not be reported as undeclared again.
  const explained = found
    .filter(({ rule }) => rule === 'not-a-histogram' || rule === 'undeclared-metric')
    .map(({ metric }) => metric);
  const optional = [...queries.values()].flatMap((query) =>
    query.nodes.flatMap((node) => {
      const name = node.name === 'VectorSelector' && query.survivesWithout(node) ? query.nameOf(node) : undefined;
      return name === undefined ? [] : { ...placeOf(query.textOf(node)), name };
    }),
  );
  return [
    ...undeclaredFindings(dashboards, metrics, roots, optional).filter(({ metric }) => !explained.includes(metric)),
    ...found.map(({ at, ...finding }) => placed(placeOf(at), finding)),
  ];
}

/** `${prefix}es_jobs_total` is valid only while the prefix is empty, so `shop_es_jobs_total` in a query is not that metric. */
function hasEmptiedPrefix(metric: SentMetric): boolean {
  return prefixHidesRoot(metric) && checkDeclaredName(metric).status === 'valid' && metric.prefixValues !== undefined;
}

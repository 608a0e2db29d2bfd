import { checkDeclaredName, prefixHidesRoot } from '../../core/convention/prefix';
import { quote } from '../../core/quote';
import type { SentMetric } from '../../core/analysis/catalog/declarations';
import { type Dashboards, undeclaredMetrics } from '../../codemods/dashboards';
import { placed, type PlacedFinding } from './finding';

/** The registry's runtime, health and HTTP server metrics, which no code of the project declares. */
const BUILT_IN = /^(?:(?:nodejs|meter_registry)[._]|http[._]server[._]request(?:[._]time|s[._]current))/;

/** Queries for a metric under one of the project's roots that no code declares. */
export function queryFindings(dashboards: Dashboards, sent: readonly SentMetric[], roots: string[]): PlacedFinding[] {
  const metrics = sent.map((metric) => (hasEmptiedPrefix(metric) ? { ...metric, prefixed: false } : metric));
  return roots
    .flatMap((root) =>
      undeclaredMetrics(dashboards, metrics, root).filter(({ name }) => !BUILT_IN.test(name.slice(root.length + 1))),
    )
    .map((query) => {
      const message = `${quote(query.name)} is queried, but none of the scanned code declares it. Mend or remove the query.`;
      return placed(query, { rule: 'undeclared-metric', severity: 'error', message, metric: query.name });
    });
}

/** A name that has its root behind an empty prefix is valid only while that stays empty, so no query may fill it. */
function hasEmptiedPrefix(metric: SentMetric): boolean {
  return prefixHidesRoot(metric) && checkDeclaredName(metric).status === 'valid' && metric.prefixValues !== undefined;
}

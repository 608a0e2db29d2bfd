import { checkDeclaredName, prefixHidesRoot } from '../../core/convention/prefix';
import { quote } from '../../core/quote';
import type { SentMetric } from '../../core/analysis/catalog/declarations';
import { type Dashboards, undeclaredMetrics } from '../../codemods/dashboards';
import { placed, type PlacedFinding } from './finding';

/** Queries for a metric under one of the project's roots that no code declares. */
export function queryFindings(dashboards: Dashboards, sent: readonly SentMetric[], roots: string[]): PlacedFinding[] {
  const metrics = sent.map((metric) => (hasEmptiedPrefix(metric) ? { ...metric, prefixed: false } : metric));
  return roots
    .flatMap((root) => undeclaredMetrics(dashboards, metrics, root).filter(({ name }) => !isHealthMetric(name, root)))
    .map((query) => {
      const message = `${quote(query.name)} is queried, but none of the scanned code declares it. Mend or remove the query.`;
      return placed(query, { rule: 'undeclared-metric', severity: 'error', message, metric: query.name });
    });
}

/** Every registry reports on its own health, under a prefix that it keeps for itself. */
function isHealthMetric(name: string, root: string): boolean {
  return name.replaceAll('.', '_').startsWith(`${root}_meter_registry_`);
}

/** A name that has its root behind an empty prefix is valid only while that stays empty, so no query may fill it. */
function hasEmptiedPrefix(metric: SentMetric): boolean {
  return prefixHidesRoot(metric) && checkDeclaredName(metric).status === 'valid' && metric.prefixValues !== undefined;
}

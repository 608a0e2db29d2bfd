import type { ScannedMetric } from '../../core/analysis/model';
import { jointOf } from '../../core/convention/prefix';
import { type Dashboards, prefixesInQueries } from '../dashboards';
import type { Codebase } from './codebase';
import { standingMetrics } from './moves';

/** The scanned metrics. Where neither the code nor the user gives a run-time prefix a value, the queries do. */
export function withQueriedPrefixes(codebase: Codebase, dashboards: Dashboards | undefined): readonly ScannedMetric[] {
  const { metrics } = codebase.scan;
  const lacksValue = ({ prefixed, prefixValues }: ScannedMetric): boolean => prefixed && prefixValues === undefined;
  if (dashboards === undefined || !metrics.some(lacksValue)) return metrics;

  const queried = prefixesInQueries(dashboards, standingMetrics(codebase));
  return metrics.map((metric) => {
    if (!lacksValue(metric)) return metric;
    const values = queried.map((prefix) => (jointOf(metric.name) === '' ? prefix : prefix.slice(0, -1)));
    // Prometheus shows the dots of a prefix as underscores.
    const prefixValues = metric.spelling === 'dotted' ? values.map((value) => value.replaceAll('_', '.')) : values;
    return { ...metric, prefixValues };
  });
}

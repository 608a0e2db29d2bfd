// Stock dashboards read the metrics of OpenTelemetry's semantic conventions, so these keep their names and keys.

import type { ScannedMetric } from '../../core/analysis/model';
import { isAllowedMetric } from '../../core/convention/skip-lists';
import { STANDARD_NAMES } from '../../core/convention/standard-names';
import type { Plan } from '../model';

const STANDARD = new Set(STANDARD_NAMES);

function isStandard({ name, spelling, prefixed }: ScannedMetric): boolean {
  return spelling === 'dotted' && !prefixed && STANDARD.has(name);
}

/** The metrics as they will be once `allowMetrics` lists the standard ones, so that a plan leaves those alone. */
export function withStandardAllowed(metrics: readonly ScannedMetric[]): ScannedMetric[] {
  return metrics.map((metric) =>
    isStandard(metric) ? { ...metric, convention: { ...metric.convention, allowMetrics: [metric.name] } } : metric,
  );
}

/** The standard metrics that the plan does not rename, and that `allowMetrics` does not list yet. */
export function standardToAllow(metrics: readonly ScannedMetric[], { renames }: Plan): ScannedMetric[] {
  const planned = new Set(renames.map(({ from }) => from));
  return metrics.filter(
    (metric) => isStandard(metric) && !planned.has(metric.name) && !isAllowedMetric(metric.name, metric.convention),
  );
}

import { DEFAULT_CONVENTION } from '../../core/convention/config';
import type { ScannedMetric } from '../../core/analysis/model';

/** A declaration as the scan reports it: of OpenTelemetry if the name has a dot, and otherwise of prom-client. */
export function scanned(name, kind = 'counter', keys: string[] = [], more = {}): ScannedMetric {
  const place = { file: 'metrics.ts', line: 1 };
  const library = name.includes('.')
    ? { library: '@opentelemetry/api', spelling: 'dotted' }
    : { library: 'prom-client', spelling: 'underscored' };
  return {
    ...place,
    ...library,
    name,
    kind,
    unit: '',
    description: '',
    attributes: keys.map((key) => ({ key, ...place })),
    openAttributes: false,
    prefixed: false,
    convention: DEFAULT_CONVENTION,
    ...more,
  } as ScannedMetric;
}

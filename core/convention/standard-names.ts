import * as conventions from '@opentelemetry/semantic-conventions/incubating';

/**
 * The metric names of OpenTelemetry's semantic conventions, stable or not.
 * The build writes out this list, so the installed package does not depend on the conventions' one.
 */
export const STANDARD_NAMES: readonly string[] = Object.entries(conventions).flatMap(([constant, value]) =>
  constant.startsWith('METRIC_') && typeof value === 'string' ? [value] : [],
);

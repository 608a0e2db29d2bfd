import { streamsOf } from '../elastic/dataset';
import type { Fields } from './fields';
import type { Lifecycle } from './lifecycle';

/** Above Elasticsearch's own template for `metrics-*.otel-*` (120), and those of Fleet and APM (up to 210). */
const PRIORITY = 500;

/** What Elasticsearch's own template is made of. Only the winning template applies, so ours must name them again. */
const COMPONENTS = [
  'metrics@tsdb-settings',
  'otel@mappings',
  'otel@settings',
  'metrics-otel@settings',
  'metrics-otel@mappings',
  'semconv-resource-to-ecs@mappings',
  'metrics@custom',
  'metrics-otel@custom',
  'ecs-tsdb@mappings',
];

/** The user's own, and those that only some versions have. */
const OPTIONAL_COMPONENTS = ['otel@settings', 'metrics-otel@settings', 'metrics@custom', 'metrics-otel@custom'];

/**
 * A query may leave out `metrics.` and `attributes.`, and the higher priority wins a name that both have.
 * No two objects may share a priority, so that of the attributes stays clear of Elasticsearch's round numbers.
 */
const METRICS = { type: 'passthrough', dynamic: true, priority: 10 };
const ATTRIBUTES = { type: 'passthrough', dynamic: true, priority: 11, time_series_dimension: true };

/** The body of `PUT _index_template/<name>`. */
export function indexTemplate(dataset: string, fields: Fields, lifecycle: Lifecycle): object {
  return {
    index_patterns: [streamsOf(dataset)],
    priority: PRIORITY,
    data_stream: {},
    allow_auto_create: true,
    composed_of: COMPONENTS,
    ignore_missing_component_templates: OPTIONAL_COMPONENTS,
    template: {
      settings: {
        index: { mode: 'time_series' },
        // A component names an ILM policy, which would otherwise win over the lifecycle below.
        'index.lifecycle.prefer_ilm': false,
        // A cluster that is too old for these counters refuses this setting, rather than giving wrong rates.
        ...(fields.needsTemporality && { 'index.time_series.temporality_field': 'temporality' }),
      },
      lifecycle,
      mappings: {
        properties: {
          'data_stream.type': { type: 'constant_keyword', value: 'metrics' },
          attributes: { ...ATTRIBUTES, properties: fields.attributes },
          metrics: { ...METRICS, properties: fields.metrics },
        },
      },
    },
    _meta: { description: `Metrics of the dataset ${dataset}, written by es-metrics template` },
  };
}

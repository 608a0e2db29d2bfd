import { createHash } from 'node:crypto';

const DIMENSION = { type: 'keyword', time_series_dimension: true };
const dimensions = (priority) => ({ type: 'passthrough', dynamic: true, priority, time_series_dimension: true });

/**
 * Installs what `es-metrics template` printed. The node lacks the OpenTelemetry plugin, so a component of our own gives
 * the dimensions that the plugin's would, and the one `constant_keyword` becomes a `keyword`. Nothing else changes.
 */
export async function installTemplate(elasticsearch, name, printed) {
  const settings = { 'index.routing_path': ['attributes.*', 'resource.attributes.*'] };
  const properties = {
    resource: { properties: { attributes: dimensions(30) } },
    start_timestamp: { type: 'date' },
    unit: DIMENSION,
    _metric_names_hash: DIMENSION,
  };
  await elasticsearch.must('PUT', '/_component_template/otel@mappings', { template: { mappings: { properties } } });
  const template = JSON.parse(JSON.stringify(printed), (_, value) =>
    value?.type === 'constant_keyword' ? { type: 'keyword' } : value,
  );
  Object.assign(template.template.settings, settings);
  template.ignore_missing_component_templates = template.composed_of;
  await elasticsearch.must('PUT', `/_index_template/${name}`, template);
}

/**
 * The documents for the numbers in one request, as the source of Elasticsearch's OTLP endpoint makes them. The node
 * has no such endpoint, so this is a model: points that differ only in name and value share a document.
 */
export function documentsOf(points) {
  const groups = new Map();
  for (const point of points.filter(({ value }) => typeof value === 'number')) {
    const key = JSON.stringify([point.resource, point.attributes, point.unit, point.startNs, point.time]);
    groups.set(key, [...(groups.get(key) ?? []), point]);
  }
  return [...groups.values()].map((group) => {
    const [{ time, start, resource, attributes, unit }] = group;
    const metrics = Object.fromEntries(group.map(({ name, value }) => [name, value]));
    return {
      '@timestamp': time,
      start_timestamp: start,
      resource: { attributes: resource },
      attributes,
      unit,
      _metric_names_hash: createHash('sha256').update(Object.keys(metrics).join()).digest('hex').slice(0, 8),
      metrics,
    };
  });
}

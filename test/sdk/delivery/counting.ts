import { connected } from '../../support/otlp-receiver';

export const NAME = 'es.events.total';
export const PROTOBUF = { 'content-type': 'application/x-protobuf' };

export const id = (value) => ({ es_a_id: value });
export const named = (points, name = NAME) => points.filter((point) => point.name === name);
export const total = (points) => named(points).reduce((sum, { value }) => sum + value, 0);

/** A registry with a receiver of its own, and a counter that takes many series. */
export async function withCounter(t, options = {}) {
  const setup = await connected(t, options);
  return { ...setup, counter: setup.registry.registerLongCounter(NAME, '', '', { cardinalityLimit: 50_000 }) };
}

/** What Elasticsearch says of documents that it did not store. */
export function refusedDocuments(status, count) {
  return `Index [metrics-generic.otel-default] returned status [${status}] for ${count} documents. Sample error message: no\n`;
}

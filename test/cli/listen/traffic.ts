import { OTLPMetricExporter as JsonExporter } from '@opentelemetry/exporter-metrics-otlp-http';
import { OTLPMetricExporter as ProtobufExporter } from '@opentelemetry/exporter-metrics-otlp-proto';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { AggregationType, MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';

export const ENCODINGS = ['protobuf', 'json'];

/** Has the stock OpenTelemetry SDK export what `record` records, once, as deltas. */
export async function sendWithStockSdk(url, encoding, record, options = {}) {
  const Exporter = encoding === 'json' ? JsonExporter : ProtobufExporter;
  const exporter = new Exporter({ url: `${url}/v1/metrics`, temporalityPreference: 0, ...options });
  const provider = new MeterProvider({
    resource: resourceFromAttributes({ 'service.name': 'checkout' }),
    readers: [new PeriodicExportingMetricReader({ exporter })],
    views: [{ instrumentName: '*exponential*', aggregation: { type: AggregationType.EXPONENTIAL_HISTOGRAM } }],
  });
  record(provider.getMeter('test'));
  await provider.shutdown();
}

/** An OTLP request in JSON. */
export function request(metrics, resource = {}) {
  return JSON.stringify({
    resourceMetrics: [{ resource: { attributes: keyValues(resource) }, scopeMetrics: [{ metrics }] }],
  });
}

/** A gauge with one point for each set of attributes. */
export function gauge(name, ...attributeSets) {
  const dataPoints = (attributeSets.length > 0 ? attributeSets : [{}]).map((attributes) => ({
    asDouble: 1,
    attributes: keyValues(attributes),
  }));
  return { name, gauge: { dataPoints } };
}

function keyValues(attributes) {
  return Object.entries(attributes).map(([key, stringValue]) => ({ key, value: { stringValue } }));
}

export async function post(url, body, headers = {}, path = '/v1/metrics') {
  const init = { method: 'POST', body, duplex: 'half', headers: { 'content-type': 'application/json', ...headers } };
  const response = await fetch(url + path, init);
  return { status: response.status, type: response.headers.get('content-type'), text: await response.text() };
}

import { OTLPMetricExporterBase } from '@opentelemetry/exporter-metrics-otlp-http';
import { createOtlpNetworkExportDelegate, ExporterMetrics } from '@opentelemetry/otlp-exporter-base';
import { JsonMetricsSerializer, MetricsExporterMetricsHelper } from '@opentelemetry/otlp-transformer';
import { groupBy } from '../../../core/collections';
import type { CleanAttributes } from '../../api/attribute-value';
import type { CollectedMetric } from '../../collection/metric';
import { toResourceMetrics } from '../../collection/metric-data';
import type { Exemplar } from '../../instruments/point';

/**
 * OpenTelemetry's exporter, with a transport that only takes the bytes. Its own one retries on timers that hold the
 * process open, hides Retry-After and partial successes, and cannot load under Jest.
 */
export function createJsonEncoder(): (resource: CleanAttributes, metrics: readonly CollectedMetric[]) => Buffer {
  const bodies: Uint8Array[] = [];
  const delegate = createOtlpNetworkExportDelegate(
    { concurrencyLimit: Infinity, timeoutMillis: Infinity, compression: 'none' },
    JsonMetricsSerializer,
    new ExporterMetrics({
      componentType: 'otlp_http_json_metric_exporter',
      metricsHelper: MetricsExporterMetricsHelper,
      url: undefined,
      meterProvider: undefined,
      responseAttributesFromError: () => ({}),
    }),
    {
      send(body) {
        bodies.push(body);
        return Promise.resolve({ status: 'success' });
      },
      shutdown() {},
    },
  );
  const exporter = new OTLPMetricExporterBase(delegate);

  return (resource, metrics) => {
    exporter.export(toResourceMetrics(resource, metrics), () => {});
    const body = bodies.pop();
    if (body === undefined) throw new Error("OpenTelemetry's exporter gave no request");
    return withExemplars(Buffer.from(body.buffer, body.byteOffset, body.length), metrics);
  };
}

/** OpenTelemetry's serializer has no exemplars. It keeps the order of the points, so ours are added by position. */
function withExemplars(request: Buffer, metrics: readonly CollectedMetric[]): Buffer {
  const points = [...groupBy(metrics, ({ scope }) => scope).values()].flat().flatMap((metric) => metric.points);
  if (!points.some(({ exemplars }) => exemplars?.length)) return request;
  let at = 0;
  const complete: unknown = JSON.parse(request.toString(), (key, value: unknown) => {
    if (key !== 'dataPoints') return value;
    return (value as object[]).map((point) => ({ ...point, exemplars: points[at++]!.exemplars?.map(toJson) }));
  });
  return Buffer.from(JSON.stringify(complete));
}

function toJson({ traceId, spanId, value, timeMs }: Exemplar): object {
  return { timeUnixNano: `${timeMs}000000`, asDouble: value, spanId, traceId };
}

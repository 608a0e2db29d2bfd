import { OTLPMetricExporterBase } from '@opentelemetry/exporter-metrics-otlp-http';
import { createOtlpNetworkExportDelegate, ExporterMetrics } from '@opentelemetry/otlp-exporter-base';
import { JsonMetricsSerializer, MetricsExporterMetricsHelper } from '@opentelemetry/otlp-transformer';
import type { CleanAttributes } from '../../api/attribute-value';
import type { CollectedMetric } from '../../collection/metric';
import { toResourceMetrics } from '../../collection/metric-data';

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
    return Buffer.from(body.buffer, body.byteOffset, body.length);
  };
}

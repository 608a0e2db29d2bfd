import { nowMs } from '../api/real-time';
import type { PushMetricExporter } from '../api/sdk-metrics';
import { reasonOf } from '../api/unknown-values';
import type { CollectedMetric } from '../collection/metric';
import { toResourceMetrics } from '../collection/metric-data';
import { waitAtMost } from '../collection/waiting';
import { encoderFor } from './encoding/encoder';
import type { DeliveryParts } from './parts';
import type { QueuedRequest } from './queue';
import { type Outcome, type Transport, untraced } from './transport';

type Metrics = readonly CollectedMetric[];

/** A call that has not answered after this many times `exportTimeoutMs` is taken for lost, and made again. */
const PATIENCE_FACTOR = 5;

// An error's code is a gRPC status or an HTTP status, depending on the exporter.
const REFUSED_CREDENTIALS = [7, 16, 401, 403];
const PASSING = [1, 4, 8, 10, 11, 14, 15, 408, 429, 502, 503, 504];

/** Hands the points to one of OpenTelemetry's push exporters, and keeps them until it reports success. */
export class ExporterTransport implements Transport<Metrics> {
  readonly name = 'the exporter';
  /** An exporter encodes a request without a break, and less tightly than we do. gRPC takes 4 MiB by default. */
  readonly maxRequestBytes = 500_000;
  private readonly encodeProtobuf = encoderFor('http/protobuf');
  /** A call cannot be cancelled. A retry waits for the one that is under way, or its points would arrive twice. */
  private readonly calls = new WeakMap<object, { readonly outcome: Promise<Outcome>; readonly startMs: number }>();

  constructor(
    private readonly exporter: PushMetricExporter,
    private readonly parts: DeliveryParts,
  ) {}

  encode(metrics: Metrics): Metrics {
    return metrics;
  }

  /** The queue's limits are in bytes of OTLP, whatever the exporter makes of the points. */
  sizeOf(metrics: Metrics): number {
    return this.encodeProtobuf(this.parts.resource(), metrics).length;
  }

  slice(metrics: Metrics, start: number, end: number): Metrics {
    let at = -1;
    return metrics
      .map((metric) => ({ ...metric, points: metric.points.filter(() => ++at >= start && at < end) }))
      .filter(({ points }) => points.length > 0);
  }

  async send(request: QueuedRequest<Metrics>, signal: AbortSignal): Promise<Outcome> {
    const { exportTimeoutMs } = this.parts.settings;
    const call = this.calls.get(request) ?? { outcome: this.call(request), startMs: nowMs() };
    this.calls.set(request, call);
    let outcome: Outcome | undefined;
    const answered = call.outcome.then((answer) => (outcome = answer));
    await waitAtMost(exportTimeoutMs, signal, answered);
    if (outcome !== undefined || nowMs() - call.startMs > PATIENCE_FACTOR * exportTimeoutMs) this.calls.delete(request);
    return outcome ?? { is: 'unavailable', what: `failed: no answer within ${exportTimeoutMs} ms.`, retryAfterMs: 0 };
  }

  async close(): Promise<void> {
    try {
      await this.exporter.shutdown();
    } catch (error) {
      this.parts.log.warning(`The exporter's shutdown() failed: ${this.quote(error)}.`);
    }
  }

  private async call(request: QueuedRequest<Metrics>): Promise<Outcome> {
    try {
      const metrics = request.batches.flatMap(({ body }) => body);
      const data = toResourceMetrics(this.parts.resource(), metrics);
      const { code, error } = await new Promise<{ code: number; error?: Error }>((resolve, reject) => {
        // An exporter that is written as an async function rejects where another would throw.
        Promise.resolve(untraced(() => this.exporter.export(data, resolve))).catch(reject);
      });
      if (code !== 0) return this.outcomeOf(error ?? new Error('it gave no reason'), request.points);
    } catch (error) {
      return this.outcomeOf(error, request.points);
    }
    // It has taken the points, so another try would count them twice, whether its flush fails or hangs.
    try {
      const flushed = Promise.resolve(this.exporter.forceFlush());
      await Promise.race([
        flushed,
        waitAtMost(
          this.parts.settings.exportTimeoutMs / 2,
          undefined,
          flushed.catch(() => {}),
        ),
      ]);
      return { is: 'accepted' };
    } catch (error) {
      return { is: 'accepted', remark: `its forceFlush() failed: ${this.quote(error)}` };
    }
  }

  /** An exporter does not say whether another try can help, so no failure by itself makes us give up. */
  private outcomeOf(error: unknown, points: number): Outcome {
    const { code } = Object(error) as { code?: unknown };
    const reason = reasonOf(error);
    if (points > 1 && (code === 413 || (code === 8 && reason.includes('larger than max')))) return { is: 'too large' };
    const failure = { what: `failed: ${this.quote(error)}.`, retryAfterMs: 0 };
    if (REFUSED_CREDENTIALS.includes(code as number)) return { is: 'credentials', ...failure };
    // A system error's code is a text, such as ECONNREFUSED. OpenTelemetry's HTTP exporters give no code for the last two.
    const isPassing =
      typeof code === 'string' || PASSING.includes(code as number) || /retryable|timed out/i.test(reason);
    return { is: isPassing ? 'unavailable' : 'suspect', ...failure };
  }

  private quote(error: unknown): string {
    return this.parts.settings.connection.credentials.quoteSafely(reasonOf(error));
  }
}

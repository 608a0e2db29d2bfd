import { MAX_DELAY_MS } from './parsers';

/** A standard variable that stands for a setting. */
export interface EnvironmentVariable {
  /** The most specific first. */
  readonly names: readonly string[];
  /** Turns the variable's text into what the option would be. May throw on a wrong one. */
  readonly convert?: (text: string) => unknown;
  /** Where the variable has another form than the option. */
  readonly expected?: string;
  readonly remedy?: string;
}

const PAIRS = 'percent-encoded pairs such as "key=value,other=value"';

const OTHER_EXPORTERS =
  'The registry pushes all the same, unless the option "push" is false. For Prometheus, use createScraper() of ' +
  '"es-metrics/prometheus". Give any other exporter as the option "exporter".';

/** Other exporters in a list with "otlp" are meant for an OpenTelemetry SDK beside us. */
function wantsPush(text: string): boolean | undefined {
  const names = text.toLowerCase().split(/\s*,\s*/);
  if (names.includes('otlp')) return true;
  return names.includes('none') ? false : undefined;
}

function exporter(suffix: string): string[] {
  return [`OTEL_EXPORTER_OTLP_METRICS_${suffix}`, `OTEL_EXPORTER_OTLP_${suffix}`];
}

function withSynonyms(synonyms: Readonly<Record<string, unknown>>): (text: string) => unknown {
  return (text) => (Object.hasOwn(synonyms, text.toLowerCase()) ? synonyms[text.toLowerCase()] : text);
}

function parsePairs(text: string): Record<string, string> {
  const pairs = text.split(',').filter((pair) => pair.trim() !== '');
  return Object.fromEntries(
    pairs.map((pair) => {
      const equals = pair.indexOf('=');
      if (equals < 0) throw new SyntaxError('A pair has no "=".');
      return [decodeURIComponent(pair.slice(0, equals).trim()), decodeURIComponent(pair.slice(equals + 1).trim())];
    }),
  );
}

/** OpenTelemetry's specification has 0 stand for no limit. */
function timeout(text: string): number {
  return Number(text) === 0 ? MAX_DELAY_MS : Number(text);
}

export const VARIABLES: Readonly<Record<string, EnvironmentVariable>> = {
  serviceName: { names: ['OTEL_SERVICE_NAME'] },
  resource: { names: ['OTEL_RESOURCE_ATTRIBUTES'], convert: parsePairs, expected: PAIRS },
  push: { names: ['OTEL_METRICS_EXPORTER'], convert: wantsPush, expected: '"otlp" or "none"', remedy: OTHER_EXPORTERS },
  endpoint: { names: exporter('ENDPOINT') },
  protocol: { names: exporter('PROTOCOL') },
  headers: { names: exporter('HEADERS'), convert: parsePairs, expected: PAIRS },
  compression: { names: exporter('COMPRESSION') },
  certificate: { names: exporter('CERTIFICATE') },
  clientCertificate: { names: exporter('CLIENT_CERTIFICATE') },
  clientKey: { names: exporter('CLIENT_KEY') },
  exportIntervalMs: { names: ['OTEL_METRIC_EXPORT_INTERVAL'], convert: Number },
  exportTimeoutMs: { names: [...exporter('TIMEOUT'), 'OTEL_METRIC_EXPORT_TIMEOUT'], convert: timeout },
  temporality: {
    names: ['OTEL_EXPORTER_OTLP_METRICS_TEMPORALITY_PREFERENCE'],
    convert: withSynonyms({ lowmemory: 'delta' }),
  },
  exemplars: {
    names: ['OTEL_METRICS_EXEMPLAR_FILTER'],
    // An exemplar without a trace leads nowhere, so "always_on" keeps no more than "trace_based".
    convert: withSynonyms({ trace_based: true, always_on: true, always_off: false }),
    expected: '"trace_based", "always_on" or "always_off"',
  },
  recording: { names: ['OTEL_SDK_DISABLED'], convert: withSynonyms({ true: false, false: true }) },
  logLevel: {
    names: ['OTEL_LOG_LEVEL'],
    convert: withSynonyms({ all: 'trace', verbose: 'trace', warn: 'warning', none: 'off' }),
  },
};

import { escapedLabelName, escapedMetricName } from '../../core/convention/prometheus';
import { LIBRARIES } from '../../core/libraries/table';
import type { QueriedMetric } from './queried-metric';

/**
 * The ways in which a dotted name reaches Prometheus, the likeliest first.
 * - `suffixed`: underscores, the unit and `_total`. The default of Prometheus's OTLP receiver and of the Collector.
 * - `exporter`: underscores and `_total`, as `@opentelemetry/exporter-prometheus` writes it.
 * - `escaped`: underscores alone, as `es-metrics/prometheus` writes it, and as with suffixes turned off.
 * - `statsd`: the same through `statsd_exporter`, which writes an underscore for each character, or each run of dashes.
 * - `verbatim` and `utf8-suffixed`: the dots are kept, without or with the suffixes.
 */
export const TRANSLATIONS = ['suffixed', 'exporter', 'escaped', 'statsd', 'verbatim', 'utf8-suffixed'] as const;

export type Translation = (typeof TRANSLATIONS)[number];

const UNIT_WORDS = new Map(
  Object.entries({
    ...{ d: 'days', h: 'hours', min: 'minutes', s: 'seconds' },
    ...{ ms: 'milliseconds', us: 'microseconds', ns: 'nanoseconds' },
    ...{ By: 'bytes', KiBy: 'kibibytes', MiBy: 'mebibytes', GiBy: 'gibibytes', TiBy: 'tibibytes' },
    ...{ KBy: 'kilobytes', MBy: 'megabytes', GBy: 'gigabytes', TBy: 'terabytes' },
    ...{ m: 'meters', V: 'volts', A: 'amperes', J: 'joules', W: 'watts', g: 'grams' },
    ...{ Cel: 'celsius', Hz: 'hertz', '%': 'percent', '1': '' },
  }),
);

const PER_UNIT_WORDS = new Map(
  Object.entries({ s: 'second', m: 'minute', h: 'hour', d: 'day', w: 'week', mo: 'month', y: 'year' }),
);

export function keepsDots(translation: Translation): boolean {
  return translation === 'verbatim' || translation === 'utf8-suffixed';
}

export function isCounter({ kind }: Pick<QueriedMetric, 'kind'>): boolean {
  return kind === 'counter' || kind === 'async-counter';
}

export function withTotal(name: string): string {
  return name.endsWith('_total') ? name : `${name}_total`;
}

/** What is added to a metric's name to give each of its series. A native histogram has the bare name. */
export function seriesSuffixes({ kind }: QueriedMetric): readonly string[] {
  // A helper that does not say what it makes may make a histogram.
  if (kind === 'histogram' || kind === 'unknown') return ['', '_bucket', '_sum', '_count'];
  return kind === 'summary' ? ['', '_sum', '_count'] : [''];
}

export function translate(metric: QueriedMetric, translation: Translation): string {
  switch (translation) {
    case 'verbatim':
      return metric.name;
    case 'utf8-suffixed':
      return withSuffixesAndDots(metric);
    case 'suffixed':
      return startingLegally(withSuffixes(metric));
    case 'escaped':
      return escapedMetricName(metric.name);
    case 'statsd':
      return startingLegally(metric.name.replace(/-+|\W/gu, '_'));
    case 'exporter': {
      const name = startingLegally(metric.name.replace(/[^A-Za-z0-9]+/g, '_'));
      return isCounter(metric) ? withTotal(name) : name;
    }
  }
}

/** The labels that an attribute key can become where dots are not allowed. Versions differ on runs of underscores. */
export function escapedLabels(key: string): string[] {
  const escaped = escapedLabelName(key);
  return [escaped, escaped.replace(/_+/g, '_')];
}

function startingLegally(name: string): string {
  return name.replace(/^\d/, '_$&');
}

function withSuffixes(metric: QueriedMetric): string {
  const wordsOf = (text: string): string[] => text.split(/[^A-Za-z0-9:]+/).filter((word) => word !== '');
  const words = wordsOf(metric.name);
  const units = unitSuffixes(metric).map((suffix) => wordsOf(suffix).join('_'));
  const all = [...words, ...units.filter((unit) => unit !== '' && !words.includes(unit))];
  const last = typeSuffix(metric);
  return (last === '' ? all : [...all.filter((word) => word !== last), last]).join('_');
}

function withSuffixesAndDots(metric: QueriedMetric): string {
  const [unit, per] = unitSuffixes(metric);
  const last = typeSuffix(metric);
  const stem = [last, per].reduce(
    (name, suffix) => (suffix !== '' && name.endsWith(suffix) ? name.slice(0, -suffix.length - 1) || name : name),
    metric.name,
  );
  return [stem, stem.endsWith(unit) ? '' : unit, per, last].filter((part) => part !== '').join('_');
}

/** `By/s` gives `bytes` and `per_second`. An annotation such as `{request}` gives nothing. */
function unitSuffixes(metric: QueriedMetric): [string, string] {
  const parts = sentUnit(metric).split(/\/(.*)/);
  const [unit = '', per = ''] = parts.map((part) => (/[{}]/.test(part) ? '' : part.trim()));
  return [UNIT_WORDS.get(unit) ?? unit, per === '' ? '' : `per_${PER_UNIT_WORDS.get(per) ?? per}`];
}

function typeSuffix(metric: QueriedMetric): string {
  if (isCounter(metric)) return 'total';
  return metric.kind === 'gauge' && sentUnit(metric) === '1' ? 'ratio' : '';
}

/** Only OTLP has a field for the unit. */
function sentUnit({ library, unit }: QueriedMetric): string {
  return LIBRARIES[library].sendsUnit ? unit : '';
}

// Prometheus's text format, and OpenMetrics, which adds exemplars. Both give Prometheus the very same series.

import { type CleanAttributes, toList } from '../api/attribute-value';
import type { HistogramValue } from '../api/sdk-metrics';
import { SLICE } from '../collection/source';
import { nextTurn } from '../collection/waiting';
import type { Exemplar, Summary } from '../instruments/point';
import { LabelWriter } from './labels';
import { type Family, rebucketed, type Sample, sharedBoundaries } from './samples';

export type TextFormat = 'prometheus' | 'openmetrics';

// eslint-disable-next-line es-metrics/metric-name -- OpenTelemetry's specification gives the resource this name.
export const TARGET_INFO = 'target_info';

/** The boundaries that were written last, and the end of each bucket's labels, such as `le="0.5"} `. */
let lastBuckets = { boundaries: [] as readonly number[], endings: ['le="+Inf"} '] };

/** A whole scrape. Of a family's texts, a string is one series that was written just now, and a buffer is many. */
export async function writeText<Given extends Family>(
  resource: CleanAttributes,
  families: readonly Given[],
  textsFor: (family: Given) => Iterable<string | Buffer>,
  format: TextFormat,
): Promise<Buffer> {
  const target = { name: TARGET_INFO, type: 'gauge', help: 'The service that is scraped' } as const;
  const names = new Set(families.map(({ name }) => name));
  const buffers: Buffer[] = [
    Buffer.from(heading(target, names, format) + line(TARGET_INFO, new LabelWriter().write(toList(resource)), 1)),
  ];
  for (const family of families) {
    const start = buffers.length;
    for (const text of textsFor(family)) {
      if (buffers.length === start) buffers.push(Buffer.from(heading(family, names, format)));
      buffers.push(typeof text === 'string' ? Buffer.from(text) : text);
      if (typeof text === 'string' && buffers.length % SLICE === 0) await nextTurn();
    }
  }
  if (format === 'openmetrics') buffers.push(Buffer.from('# EOF\n'));
  return Buffer.concat(buffers);
}

/** Gives the lines of one series at each step. */
export function* textsOf(family: Family, samples: Map<string, Sample>, format: TextFormat): Generator<string> {
  const shared = family.isExponential ? sharedBoundaries(samples.values()) : undefined;
  for (const [labels, sample] of samples) {
    const value = shared === undefined ? sample.value : rebucketed(sample.value as HistogramValue, shared);
    yield linesOf(family, labels, { ...sample, value }, format);
  }
}

export function linesOf({ name, type }: Family, labels: string, sample: Sample, format: TextFormat): string {
  const { value } = sample;
  const exemplars = format === 'openmetrics' ? sample.exemplars : undefined;
  // OpenMetrics allows an exemplar only on a bucket or on a name that ends in `_total`.
  if (typeof value === 'number')
    return line(name, labels, value, exemplars && name.endsWith('_total') ? exemplars.at(-1) : undefined);
  const parts =
    type === 'summary' ? quantileLines(name, labels, value as Summary) : bucketLines(name, labels, value, exemplars);
  return parts + line(`${name}_sum`, labels, value.sum ?? 0) + line(`${name}_count`, labels, value.count);
}

function bucketLines(
  name: string,
  labels: string,
  { buckets }: HistogramValue,
  exemplars: Sample['exemplars'],
): string {
  const { boundaries, counts } = buckets;
  const endings = endingsOf(boundaries);
  const byBucket =
    exemplars && new Map(exemplars.map((one) => [boundaries.findLastIndex((below) => below < one.value) + 1, one]));
  // Joining gives one flat string, which is quick to copy for each bucket.
  const start = [name, '_bucket{', labels, labels && ','].join('');
  let text = '';
  let count = 0;
  for (let at = 0; at < endings.length; at++)
    text += `${start}${endings[at]}${(count += counts[at]!)}${lineEnd(byBucket?.get(at))}`;
  return text;
}

/** A series nearly always has the boundaries of the one before it, and writing numbers is slow. */
function endingsOf(boundaries: readonly number[]): string[] {
  const last = lastBuckets.boundaries;
  if (boundaries.length !== last.length || boundaries.some((boundary, at) => boundary !== last[at])) {
    lastBuckets = {
      boundaries,
      endings: [...boundaries, Infinity].map((boundary) => `le="${numberText(boundary)}"} `),
    };
  }
  return lastBuckets.endings;
}

function quantileLines(name: string, labels: string, { quantiles }: Summary): string {
  return quantiles
    .map(([quantile, value]) => line(name, `${labels}${labels && ','}quantile="${quantile}"`, value))
    .join('');
}

/**
 * OpenMetrics heads the series `x_total` with `# TYPE x counter`. A counter that has another ending, or whose `x` is
 * taken, is of the type `unknown` there, because its name must not change.
 */
function heading(
  { name, type, help }: Pick<Family, 'name' | 'type' | 'help'>,
  names: ReadonlySet<string>,
  format: TextFormat,
): string {
  const text = (help.trim() || name)
    .replace(format === 'openmetrics' ? /[\\"]/g : /\\/g, '\\$&')
    .replaceAll('\n', '\\n');
  const lines = (shownName: string, shownType: string): string =>
    `# HELP ${shownName} ${text}\n# TYPE ${shownName} ${shownType}\n`;
  if (format === 'prometheus' || type !== 'counter') return lines(name, type);
  const stem = name.replace(/(?<=.)_total$/, '');
  return names.has(stem) ? lines(name, 'unknown') : lines(stem, type);
}

function line(name: string, labels: string, value: number, exemplar?: Exemplar): string {
  return `${labels === '' ? name : `${name}{${labels}}`} ${numberText(value)}${lineEnd(exemplar)}`;
}

function lineEnd(exemplar: Exemplar | undefined): string {
  if (exemplar === undefined) return '\n';
  const { traceId, spanId, value, timeMs } = exemplar;
  return ` # {trace_id="${traceId}",span_id="${spanId}"} ${numberText(value)} ${timeMs / 1000}\n`;
}

function numberText(value: number): string {
  if (Math.abs(value) !== Infinity) return String(value);
  return value > 0 ? '+Inf' : '-Inf';
}

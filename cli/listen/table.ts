import { cell, columns, counted, formatCount, indent } from '../layout';
import type {
  ReceivedAttributes,
  ReceivedValue,
  ReceivedBatch,
  Numeric,
  ReceivedMetric,
  ReceivedPoint,
} from './receiver/received';
import { paint } from '../terminal';

const MAX_METRICS = 1000;
const MAX_ROWS_PER_METRIC = 20;
const MAX_ATTRIBUTES = 16;
const TEXT_WIDTH = 64;

const FRACTION = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 4 });
const HEADER = ['METRIC', 'INSTRUMENT', 'VALUE', 'UNIT', 'ATTRIBUTES'];

/** A batch as a table with a row for each point, under a line that says who sent it and when. */
export function formatBatch({ resource, metrics }: ReceivedBatch, arrival: Date = new Date()): string {
  const points = metrics.reduce((sum, metric) => sum + metric.points.length, 0);
  const title = [
    paint('dim', arrival.toTimeString().slice(0, 8)),
    paint('bold', formatValue(resource['service.name'] ?? 'unknown service')),
    paint('dim', `${counted(metrics.length, 'metric')}, ${counted(points, 'point')}`),
  ];
  const rows = [HEADER.map((heading) => paint('dim', heading)), ...metrics.slice(0, MAX_METRICS).flatMap(metricRows)];
  const more = metrics.length > MAX_METRICS ? [andMore(metrics.length - MAX_METRICS)] : [];
  return [title.join('  '), ...indent([...columns(rows, [HEADER.indexOf('VALUE')]), ...more])].join('\n');
}

function metricRows(metric: ReceivedMetric): string[][] {
  const { name, kind, unit, points } = metric;
  const rows = points
    .slice(0, MAX_ROWS_PER_METRIC)
    .map((point) => [
      formatPoint(point, metric),
      paint('dim', cell(unit, TEXT_WIDTH)),
      formatAttributes(point.attributes),
    ]);
  if (points.length > rows.length) rows.push(['', '', andMore(points.length - rows.length)]);

  const [first = [], ...others] = rows;
  return [[paint('cyan', cell(name)), kind, ...first], ...others.map((row) => ['', '', ...row])];
}

function formatPoint({ value, count, sum }: ReceivedPoint, { temporality }: ReceivedMetric): string {
  const sign = temporality === 'delta' && Number(count ?? value) >= 0 ? '+' : '';
  if (count === undefined) return value === undefined ? 'no value' : sign + formatNumber(value);
  const mean = Number(sum) / Number(count);
  return sign + formatNumber(count) + (Number.isFinite(mean) ? ` × ${formatNumber(mean)}` : '');
}

function formatNumber(value: Numeric): string {
  if (typeof value === 'string') return value;
  const size = Math.abs(value);
  if (size >= 1e18 || (size > 0 && size < 1e-6)) return value.toExponential(3);
  return size >= 1000 ? formatCount(Math.round(value)) : FRACTION.format(value);
}

function formatAttributes(attributes: ReceivedAttributes): string {
  const entries = Object.entries(attributes);
  const shown = entries
    .slice(0, MAX_ATTRIBUTES)
    .map(([key, value]) => paint('dim', `${cell(key, TEXT_WIDTH)}=`) + formatValue(value));
  if (entries.length > shown.length) shown.push(andMore(entries.length - shown.length));
  return shown.join(' ');
}

function formatValue(value: ReceivedValue): string {
  return cell(typeof value === 'string' && /^[^\s"=]+$/.test(value) ? value : JSON.stringify(value), TEXT_WIDTH);
}

function andMore(count: number): string {
  return paint('dim', `… and ${formatCount(count)} more`);
}

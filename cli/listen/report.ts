import type { Finding } from '../check/finding';
import { findingCells, verdictLine } from '../findings';
import { cell, columns, counted, formatCount, formatJson, indent } from '../layout';
import type { ReceivedBatch } from './receiver/received';
import { paint } from '../terminal';
import { formatBatch } from './table';
import type { MetricSummary, TrafficSummary } from './tally';

interface SessionSummary extends TrafficSummary {
  /** The number of requests that were refused. */
  readonly refused: number;
  /** Only with `--check`. */
  readonly findings?: readonly Finding[];
}

/** One format of what `listen` prints. */
interface ListenFormat {
  batch(batch: ReceivedBatch, newFindings: readonly Finding[]): string;
  summary(summary: SessionSummary): string;
}

const TEXT: ListenFormat = {
  batch: (batch, findings) => paragraphs([formatBatch(batch)], findingLines(findings)),
  summary: formatSummary,
};

/** One object a line. */
const JSON_LINES: ListenFormat = {
  batch: (batch, findings) =>
    [{ type: 'metrics', ...batch }, ...findings.map((finding) => ({ type: 'finding', ...finding }))]
      .map((record) => formatJson(record))
      .join('\n'),
  summary: (summary) => formatJson({ type: 'summary', ...summary }),
};

export const REPORTS = { text: TEXT, json: JSON_LINES };

function formatSummary({ points, metrics, complete, refused, findings }: SessionSummary): string {
  const refusals = refused === 0 ? '' : `, ${counted(refused, 'request')} refused`;
  if (metrics.length === 0) return `No metrics arrived${refusals}.`;

  const title = `${counted(metrics.length, 'metric')}, ${counted(points, 'point')}${refusals}`;
  const header = ['METRIC', 'INSTRUMENT', 'SERIES', 'ATTRIBUTES (VALUES)'].map((heading) => paint('dim', heading));
  const table = columns([header, ...metrics.map(summaryRow)], [2]);
  return paragraphs(
    [`${paint('bold', 'Summary')}  ${paint('dim', title)}`, ...indent(table)],
    findingLines(findings ?? []),
    complete ? [] : ['There were more metrics or findings than can be kept, so this summary is partial.'],
    findings ? [verdictLine(findings, counted(metrics.length, 'metric'))] : [],
  ).trimEnd();
}

function summaryRow({ name, kind, series, attributes, exact }: MetricSummary): string[] {
  const keys = attributes.map(({ key, values }) => `${cell(key)} ${paint('dim', `(${formatCount(values)})`)}`);
  return [paint('cyan', cell(name)), kind, formatCount(series) + (exact ? '' : '+'), keys.join(', ')];
}

function findingLines(findings: readonly Finding[]): string[] {
  return indent(columns(findings.map(findingCells)));
}

/** Each paragraph that has lines, with an empty line after it. */
function paragraphs(...all: (readonly string[])[]): string {
  return all.map((lines) => (lines.length === 0 ? '' : `${lines.join('\n')}\n\n`)).join('');
}

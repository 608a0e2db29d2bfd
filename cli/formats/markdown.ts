import type { Catalog, CatalogMetric } from '../../core/analysis/catalog';
import type { Place } from '../../core/files/place';
import { printable } from '../../core/quote';
import { attributeLabels, bucketsLabel, legacyNote, nameLabel } from './metric-labels';

const METRIC_COLUMNS = ['Metric', 'Instrument', 'Unit', 'Description', 'Attributes', 'Place'];

/** A page of GitHub-flavoured Markdown, in which a user's text is never markup. */
export function formatMarkdown({ metrics, unresolved }: Catalog): string {
  const parts = ['# Metrics', metrics.length === 0 ? 'None found.' : table(METRIC_COLUMNS, metrics.map(metricRow))];
  if (unresolved.length > 0) {
    const rows = unresolved.map((skipped) => [place(skipped), prose(skipped.reason)]);
    parts.push('## Unresolved', table(['Place', 'Reason'], rows));
  }
  return parts.join('\n\n');
}

function metricRow(metric: CatalogMetric): string[] {
  const buckets = bucketsLabel(metric);
  return [
    [code(nameLabel(metric)), legacyNote(metric, code)].filter(Boolean).join(', '),
    buckets === '' ? metric.kind : `${metric.kind} (buckets: ${buckets})`,
    code(metric.unit),
    prose(metric.description),
    attributeLabels(metric, code).join(', '),
    place(metric),
  ];
}

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function place({ file, line }: Place): string {
  return code(`${file}:${line}`);
}

/** Renderers disagree on backticks, pipes and backslashes in a code span in a table, so such text goes as prose. */
function code(text: string): string {
  return text === '' || /[`|\\]/.test(printable(text)) ? prose(text) : `\`${text}\``;
}

/** An underscore inside a word is no markup, and reads better bare. */
function prose(text: string): string {
  const line = printable(text.replace(/\s+/g, ' ').trim());
  return line
    .replace(/[\\`*[\]|~$]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])/g, '\\$&')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
}

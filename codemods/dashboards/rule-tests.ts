import { dirname } from 'node:path';
import { compareText, narrow, unique } from '../../core/collections';
import { quote } from '../../core/quote';
import { DocumentText } from './documents/text';
import { type MappingEntry, Mapping, textsOf } from './documents/tree';
import type { Findings } from './findings';
import { SeriesLabels } from '../search/labels';
import { rewriteQuery } from './loose-queries';
import type { Queries } from './promql/queries';

/** An alerting rule, and the labels of its query. */
interface Alert {
  readonly rule: Mapping;
  readonly output: SeriesLabels;
}

export type Alerts = ReadonlyMap<string | undefined, readonly Alert[]>;

const SAMPLE_LABEL = /([A-Za-z_]\w*)\s*=\s*("(?:[^"\\]|\\.)*"|'[^']*')/dg;
const COPIED_LABEL = /^\{\{-?\s*\$labels\.(\w+)\s*-?\}\}$/;
/** How a template prints all of `$labels`. */
const PRINTED_LABELS = /\bmap\[(\w+:[^\]]*)\]/dg;

/** A test group of `promtool test rules`. */
export function isRuleTest(mapping: Mapping): boolean {
  return ['input_series', 'alert_rule_test', 'promql_expr_test'].some((key) => mapping.has(key));
}

/** Makes a test feed the new series, and expect what the rewritten rules make of them. */
export function rewriteRuleTest(test: Mapping, alerts: Alerts, queries: Queries): void {
  const series = test.mappings('input_series').flatMap((input) => input.text('series') ?? []);
  const inputs = SeriesLabels.union(series.map((text) => queries.rename(text).output.closed()));
  const folderOf = ({ entries }: Mapping): string => dirname(entries[0]?.key.file.path ?? '');
  const alertsNamed = (name: string | undefined): readonly Alert[] =>
    narrow(alerts.get(name) ?? [], ({ rule }) => folderOf(rule) === folderOf(test));
  // An alert that a template names, or that is kept elsewhere, has the labels of the series.
  const labelsOf = (named: readonly Alert[]): SeriesLabels =>
    named.length === 0 ? inputs : SeriesLabels.union(named.map(({ output }) => output));

  for (const check of test.mappings('alert_rule_test')) {
    for (const expected of check.mappings('exp_alerts')) {
      const labels = expected.mapping('exp_labels') ?? new Mapping([]);
      const meant = narrow(alertsNamed(check.string('alertname')), ({ rule }) => canGive(rule, labels));
      const output = labelsOf(meant);
      for (const entry of labels.entries) {
        const label = entry.key.value;
        const to = output.newName(label) ?? label;
        const set = meant.map(({ rule }) => rule.mapping('labels')?.get(label)).find((value) => value !== undefined);
        const isCopied = set instanceof DocumentText && COPIED_LABEL.exec(set.value)?.[1] === label;
        if (set === undefined) queries.findings.renameLabel(entry.key, output);
        else if (!labels.has(to))
          expectAlso(to, entry, isCopied ? undefined : valuesOf(label, series), queries.findings);
      }
      const annotations = expected.mapping('exp_annotations')?.entries.flatMap(({ value }) => textsOf(value)) ?? [];
      for (const printed of annotations.flatMap((text) => text.captures(PRINTED_LABELS))) {
        rewritePrintedLabels(printed, output, queries);
      }
    }
  }
  for (const check of test.mappings('promql_expr_test')) {
    const query = check.text('expr');
    const output = query === undefined ? SeriesLabels.NONE : rewriteQuery(query, queries);
    for (const sample of check.mappings('exp_samples').flatMap((expected) => expected.text('labels') ?? [])) {
      const alert = /\balertname\s*=\s*"([^"]*)"/.exec(sample.value)?.[1];
      const labels = alert === undefined ? output : labelsOf(alertsNamed(alert));
      for (const name of sample.captures(/^\s*([\w:]+)|\b__name__\s*=\s*"([\w:]+)"/dg)) queries.rename(name);
      for (const label of sample.captures(SAMPLE_LABEL)) queries.findings.renameLabel(label, labels);
    }
  }
}

/** Several rules can have one name. The labels that each sets tell them apart. */
function canGive(rule: Mapping, expected: Mapping): boolean {
  return (rule.mapping('labels')?.entries ?? []).every(({ key, value }) => {
    return !(value instanceof DocumentText) || value.value.includes('{{') || expected.string(key.value) === value.value;
  });
}

function valuesOf(label: string, series: readonly DocumentText[]): string[] {
  const pairs = series.flatMap(({ value }) => [...value.matchAll(SAMPLE_LABEL)]);
  return unique(pairs.flatMap(([, name, value = '']) => (name === label ? value.slice(1, -1) : [])));
}

/**
 * A rule that sets `depot` used to replace the series' label of that name. Once the series has `es_depot`, the alert has
 * both labels, so the test must expect both. `fed` are the label's values in the test's series. They are not needed if
 * the rule only copies the label.
 */
function expectAlso(
  label: string,
  { key, value }: MappingEntry,
  fed: readonly string[] | undefined,
  findings: Findings,
): void {
  const own = value instanceof DocumentText ? value.value : JSON.stringify(value);
  const [expected, ...others] = fed === undefined || fed.includes(own) ? [own] : fed;
  if (expected === undefined) return;
  if (others.length > 0) {
    return findings.list(key, `The alert now has ${quote(label)} too, with the value of its series. Add it by hand.`);
  }
  const { text } = key.file;
  const { start, end } = key.span();
  const [, indent = '', mark = ''] =
    /((?:\r\n?|\n)[ \t]*)?(["']?)$/.exec(text.slice(Math.max(0, start - 200), start)) ?? [];
  const isInBraces = /\bexp_labels["']?\s*:\s*\{[^]*$/.test(text.slice(text.lastIndexOf('exp_labels', start), start));
  const added = `${label}${mark}: ${JSON.stringify(expected)}${isInBraces ? `,${indent || ' '}` : indent}${mark}`;
  findings.replace(DocumentText.of(key.file).slice(start, end), added + key.value);
}

/** Go prints a map in the order of its keys. */
function rewritePrintedLabels(printed: DocumentText, output: SeriesLabels, queries: Queries): void {
  const pairs = printed.value.split(/ (?=\w+:)/).map((pair) => {
    const [label = '', value = ''] = pair.split(/:(.*)/s);
    const name = label === '__name__' ? queries.index.resolve(value, 'bare')?.to : undefined;
    return [output.newName(label) ?? label, name ?? value] as const;
  });
  const sorted = pairs.sort(([a], [b]) => compareText(a, b));
  queries.findings.replace(printed, sorted.map((pair) => pair.join(':')).join(' '));
}

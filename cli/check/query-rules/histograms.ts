import { describeBounds, hasBound } from '../../../core/analysis/catalog/definition';
import { describeKind } from '../../../core/convention/instruments';
import { inWords, quote } from '../../../core/quote';
import type { Matcher } from '../../../codemods/dashboards/promql/query-walk';
import { matchersOf } from '../../../codemods/dashboards/promql/selector';
import type { PromqlNode } from '../../../codemods/dashboards/promql/syntax';
import { hasVariable } from '../../../codemods/search/grafana-variables';
import { LIBRARIES } from '../../../core/libraries/table';
import { type DeclaredSeries, describeSeries } from './declared-series';
import { type LabelSource, mayDeclare, sourcesOf } from './label-flow';
import { type Query, type QueryFinding, severityOf } from './query';

/** A regular expression that only lists numbers, such as `0\\.1|0.5`. */
const LIST_OF_NUMBERS = /^\d+(?:\\*\.\d+)?(?:\|\d+(?:\\*\.\d+)?)*$/;

/** `x_bucket{le="0.3"}` is empty unless 0.3 is one of the bounds. */
export function unknownBucket(node: PromqlNode, query: Query): QueryFinding[] {
  const series = node.name === 'VectorSelector' ? query.seriesOf(node) : undefined;
  const bounds = series?.bounds;
  if (series === undefined || bounds === undefined) return [];
  return matchersOf(node, query.reading).flatMap((matcher) => {
    const wanted = boundsIn(matcher);
    const missing = wanted.filter((text) => text !== '+Inf' && !hasBound(bounds, Number(text)));
    const [first] = missing;
    if (first === undefined) return [];

    // A view of OpenTelemetry's SDK can replace the bounds that an instrument advises.
    const isCertain =
      series.isOurs && !LIBRARIES[series.metric.library].viewSelector && missing.length === wanted.length;
    const around = [bounds.findLast((bound) => bound < Number(first)), bounds.find((bound) => bound > Number(first))];
    const nearest = around.flatMap((bound) => (bound === undefined ? [] : quote(String(bound))));
    const existing = bounds.length === 0 ? 'only "+Inf"' : describeBounds(bounds);
    const cause = `${describeSeries(series)} has no bucket ${quote(first)}. It has ${existing}.`;
    const whole = around.find((bound) => Number.isInteger(bound));
    const spelling = whole === undefined ? '' : ` Prometheus 3 spells "${whole}" as "${whole}.0".`;
    const message = `${cause} Use ${inWords(nearest, 'or') || '"+Inf"'}, or add the bound in the code.${spelling}`;
    const severity = severityOf(isCertain, node, query);
    return [{ at: query.textOf(matcher.node), rule: 'unknown-bucket', severity, message, metric: series.metric.name }];
  });
}

function boundsIn({ label, operator, value }: Matcher): string[] {
  if (label.value !== 'le' || value === '' || hasVariable(value)) return [];
  if (operator === '=') return [value];
  return operator === '=~' && LIST_OF_NUMBERS.test(value) ? value.replaceAll('\\', '').split('|') : [];
}

/** `histogram_quantile` passes over each series that has no `le`, unless it is a native histogram. */
export function quantileWithoutLe(node: PromqlNode, query: Query): QueryFinding[] {
  if (query.reading.functionName(node) !== 'histogram_quantile') return [];
  const sources = sourcesOf('le', node.operands[1], query);
  const faults = sources.map(whyWithoutLe);
  const [fault] = faults;
  if (fault === undefined || faults.includes(undefined)) return [];
  const severity = severityOf(
    faults.every((one) => one?.isCertain),
    node,
    query,
  );
  const message = `histogram_quantile needs the label "le", ${fault.text}`;
  return [
    { at: query.textOf(node), rule: 'quantile-without-le', severity, message, metric: sources[0]?.series?.metric.name },
  ];
}

function whyWithoutLe({ series, removedBy, remedy }: LabelSource): { text: string; isCertain: boolean } | undefined {
  if (series === undefined) return undefined;
  const lacking = `which ${describeSeries(series)} does not have.`;
  if (series.type === 'histogram') {
    // prom-client has no native histograms, but Prometheus can be set to make one of the buckets.
    const text = `${lacking} Use ${quote(`${series.name}_bucket`)}.`;
    return LIBRARIES[series.metric.library].hasOnlyClassicHistograms ? { text, isCertain: false } : undefined;
  }
  if (series.type === 'bucket') {
    if (removedBy === undefined) return undefined;
    return { text: `which ${removedBy} has removed from ${describeSeries(series)}. ${remedy}.`, isCertain: true };
  }
  if (series.type === 'unknown' || mayDeclare(series, 'le')) return undefined;
  return { text: `${lacking} ${bucketRemedy(series)}`, isCertain: series.isOurs };
}

/** Only a histogram has a `_bucket` series. */
export function bucketOfNonHistogram(node: PromqlNode, query: Query): QueryFinding[] {
  const name = node.name === 'VectorSelector' ? query.nameOf(node) : undefined;
  if (!name?.endsWith('_bucket') || query.set.declared.find(name) || query.rulesRecording(name).length > 0) return [];
  const series = query.set.declared.find(name.slice(0, -'_bucket'.length));
  if (series === undefined || series.metric.kind === 'histogram' || series.metric.kind === 'unknown') return [];

  const cause = `${describeSeries(series)} is ${describeKind(series.metric.kind)}, so there is no ${quote(name)}.`;
  const message = `${cause} ${bucketRemedy(series)}`;
  const at = query.textOf(node.child('Identifier') ?? node);
  return [{ at, rule: 'not-a-histogram', severity: series.isOurs ? 'error' : 'advice', message, metric: name }];
}

function bucketRemedy({ name, metric: { kind } }: DeclaredSeries): string {
  if (kind === 'histogram') return `Use ${quote(name.replace(/_(?:sum|count)$/, '_bucket'))}.`;
  if (kind === 'summary') return 'Select the summary by its label "quantile", or declare a histogram.';
  return 'Query the metric as it is, or declare a histogram.';
}

import { quote } from '../../../core/quote';
import { type FieldReplacement, VisualizationBridges } from '../bridge/visualization';
import type { DocumentText } from '../documents/text';
import type { DocumentNode } from '../documents/tree';
import { disagreement, SeriesLabels } from '../../search/labels';
import type { QueryResult, Queries } from '../promql/queries';
import type { QueriedMetric } from '../../search/queried-metric';
import { type ElasticField, readField } from './fields';
import { asEsqlName, type FieldToken } from './languages';
import { readVisualization, type VisualizationScope, type Visualization } from './scopes';

type Tools = Pick<Queries, 'index' | 'findings' | 'bridges'>;

interface ElasticRewriteOptions {
  /** The labels of the metrics outside the visualization that its filters apply to. */
  readonly around?: SeriesLabels;
  /** Whether a change counts as a rewritten query. */
  readonly counts?: boolean;
}

const WORD = /([\w@](?:[\w.@-]*\w)?)/dg;

/** Rewrites a target or a variable of Grafana's Elasticsearch data source. */
export function rewriteElasticTarget(
  target: DocumentNode,
  tools: Tools,
  options: ElasticRewriteOptions = {},
): QueryResult {
  return rewriteVisualization(readVisualization(target), tools, options);
}

/** Rewrites each panel of a visualization, and then what is left of it, whole or not at all. */
export function rewriteVisualization(
  visualization: Visualization,
  tools: Tools,
  options: ElasticRewriteOptions = {},
): QueryResult {
  const panels = visualization.panels.map((panel) => rewriteVisualization(panel, tools).output);
  return new Draft(visualization, tools).finish(
    [options.around ?? SeriesLabels.NONE, ...panels],
    options.counts ?? true,
  );
}

/** Renames a field that stands outside a query but refers to its result. */
export function renameElasticField(text: DocumentText, labels: SeriesLabels, { index, findings }: Tools): void {
  const field = readField(text, false, index);
  if (field.is === 'attribute') findings.renameLabel(field.name, labels);
}

/** The edits of one visualization, which are kept back until all of it is known to be safe. */
class Draft {
  private readonly replacements: FieldReplacement[] = [];
  private readonly notes: { readonly at: DocumentText; readonly reason: string }[] = [];
  private readonly mentioned: DocumentText[] = [];
  private readonly metrics = new Set<QueriedMetric>();
  private readonly fields = new Map<FieldToken, ElasticField>();
  private readonly labelsByScope = new Map<VisualizationScope, SeriesLabels>();
  private readonly bridges: VisualizationBridges;
  private problem?: { readonly at: DocumentText; readonly cause: string };

  constructor(
    private readonly visualization: Visualization,
    private readonly tools: Tools,
  ) {
    this.bridges = new VisualizationBridges(visualization, tools);
  }

  finish(outside: readonly SeriesLabels[], counts: boolean): QueryResult {
    const { findings, bridges } = this.tools;
    const labels = SeriesLabels.union([this.readMetrics(this.visualization), ...outside]);
    this.labelsByScope.delete(this.visualization);
    this.rename(this.visualization, labels);

    const metrics = [...this.metrics];
    findings.together.push(metrics);
    for (const text of [...this.mentioned, ...this.visualization.ids]) findings.settle(text);
    for (const literal of this.visualization.literals) findings.settleLabels(literal);
    const searched = this.problem === undefined ? labels.without([...this.visualization.columns]) : SeriesLabels.NONE;
    findings.searchLater(this.visualization.root, searched);
    if (bridges.mode === 'remove') this.bridges.remove(this.replacements);
    if (this.problem !== undefined) {
      findings.leave(this.problem.at, this.problem.cause);
      const output = SeriesLabels.foreign(this.problem.at.value);
      return { output, selected: [output], metrics, changed: false };
    }
    if (bridges.mode === 'add' && counts) this.bridges.add(this.replacements);
    else for (const { text, value } of this.replacements) findings.replace(text, value);
    for (const { at, reason } of this.notes) findings.list(at, reason);
    const [first] = this.replacements;
    if (first !== undefined && counts) findings.rewritten.add(first.text);
    return { output: labels, selected: [labels], metrics, changed: first !== undefined };
  }

  /** The labels of the metrics in a scope, at any depth. */
  private readMetrics(scope: VisualizationScope): SeriesLabels {
    const sources = scope.inner.map((inner) => this.readMetrics(inner));
    for (const token of scope.fields) {
      if (this.visualization.columns.has(token.text.value) || this.bridges.covers(token)) continue;
      const field = readField(token.text, token.isMeasured ?? false, this.tools.index);
      this.fields.set(token, field);
      if (field.is === 'metric') sources.push(field.resolved.labels);
      if (field.is === 'foreign metric') sources.push(SeriesLabels.foreign(field.name.value));
    }
    const labels = SeriesLabels.union(sources);
    if (labels !== SeriesLabels.NONE) this.labelsByScope.set(scope, labels);
    return labels;
  }

  /** An attribute belongs to the metrics of the nearest scope that has any. */
  private rename(scope: VisualizationScope, outer: SeriesLabels, isEcho = false): void {
    const labels = this.labelsByScope.get(scope) ?? outer;
    for (const token of scope.fields) {
      const field = this.fields.get(token);
      if (field !== undefined) this.replace(isEcho ? { ...token, isEcho } : token, field, this.newName(field, labels));
    }
    for (const word of scope.captions.flatMap((caption) => caption.captures(WORD))) {
      const field = readField(word, false, this.tools.index);
      this.tools.findings.settleLabels(word);
      this.replace({ text: word, isEcho: true }, field, captionName(field, labels));
    }
    for (const inner of scope.inner) this.rename(inner, labels, isEcho || inner.isEcho);
  }

  private newName(field: ElasticField, labels: SeriesLabels): string {
    const { findings, index } = this.tools;
    const { name } = field;
    if (field.is === 'metric') {
      const { metrics, to, problem, doubt } = field.resolved;
      findings.use(metrics, name);
      for (const metric of metrics) this.metrics.add(metric);
      this.refuse(name, problem);
      if (doubt !== undefined) this.notes.push({ at: name, reason: doubt });
      return to;
    }

    const carriers = labels.carriers(name.value);
    findings.useKeys(carriers);
    for (const { attribute } of carriers) if (attribute) this.metrics.add(attribute.metric);
    if (field.is === 'attribute') {
      // A pattern is left to the search for old labels.
      if (!name.value.includes('*')) findings.settleLabels(name);
      if (labels === SeriesLabels.NONE) this.checkOrphan(name, index.allAttributes());
      this.refuse(name, disagreement(name.value, carriers));
      return carriers[0]?.to ?? name.value;
    }
    if (field.is === 'foreign metric' || name.value.includes('.')) findings.foreign.push(name);
    return name.value;
  }

  /** An attribute where no metric is named may be that of any metric, or of none. */
  private checkOrphan(name: DocumentText, all: SeriesLabels): void {
    const carriers = all.carriers(name.value);
    const renamed = carriers.find(({ to }) => to !== name.value);
    this.tools.findings.useKeys(carriers);
    this.tools.findings.use(
      carriers.flatMap(({ attribute }) => attribute?.metric ?? []),
      name,
    );
    if (renamed === undefined) return;
    const cause = `The attribute ${quote(name.value)} was left, because no metric is named with it`;
    this.notes.push({ at: name, reason: `${cause}. On ${quote(renamed.owner)} it becomes ${quote(renamed.to)}.` });
  }

  private replace(token: FieldToken, field: ElasticField, to: string): void {
    const [{ text, isBareEsql }, { prefix, name, suffix }] = [token, field];
    if (field.is === 'metric') this.mentioned.push(text);
    if (to === name.value) return;
    const whole = prefix + to + suffix;
    const needsQuotes = isBareEsql === true && asEsqlName(whole) !== whole;
    const part = needsQuotes ? { text, value: asEsqlName(whole) } : { text: name, value: to };
    this.replacements.push({
      ...part,
      token,
      field: whole,
      metrics: field.is === 'metric' ? field.resolved.metrics : [],
    });
  }

  private refuse(at: DocumentText, cause: string | undefined): void {
    if (cause !== undefined) this.problem ??= { at, cause };
  }
}

/** The new name of a field in a caption such as "Average of queue.depth". A word without a dot or an underscore stays. */
function captionName(field: ElasticField, labels: SeriesLabels): string {
  const old = field.name.value;
  if (field.is === 'metric') return /[._]/.test(old) && field.resolved.problem === undefined ? field.resolved.to : old;
  const carriers = field.is === 'attribute' ? labels.carriers(old) : [];
  return disagreement(old, carriers) === undefined ? (carriers[0]?.to ?? old) : old;
}

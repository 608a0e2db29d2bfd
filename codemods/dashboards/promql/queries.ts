import { getOrInsert } from '../../../core/collections';
import { quote } from '../../../core/quote';
import { applyEdits } from '../../../core/files/edits';
import type { Bridges } from '../bridge/bridges';
import { findBridges } from '../bridge/recognise';
import { sitesOf } from '../bridge/sites';
import type { DocumentText } from '../documents/text';
import type { Mapping } from '../documents/tree';
import type { Findings } from '../findings';
import { type Carrier, SeriesLabels } from '../../search/labels';
import { mentionsIn, wordsIn } from '../../search/mentions';
import { changesAnything, type SeriesNameIndex } from '../../search/series-index';
import type { QueriedMetric } from '../../search/queried-metric';
import { ExpressionReader } from './expression';
import { parsePromql } from './parse';
import { QueryWalk } from './query-walk';
import type { NameLookup } from './selector';
import { MAX_DEPTH, type PromqlNode } from './syntax';

/** What the things around a query need to know about it. */
export interface QueryResult {
  /** The labels of the result. */
  readonly output: SeriesLabels;
  /** The labels of each selector. */
  readonly selected: readonly SeriesLabels[];
  readonly metrics: readonly QueriedMetric[];
  readonly changed: boolean;
}

/** The words that each variable of a dashboard can stand for, where the dashboard says. */
export type VariableValues = ReadonlyMap<string, ReadonlySet<string>>;

const MAX_QUERY_LENGTH = 100_000;
/** The series that Prometheus writes for each active alert. */
const ALERT_SERIES = /^ALERTS(?:_FOR_STATE)?$/;

/** Rewrites PromQL queries, following labels through the series that recording rules write. */
export class Queries implements NameLookup {
  private readonly readings = new Map<string, QueryWalk>();
  private readonly rulesByRecord = new Map<string, Mapping[]>();
  private recordedLabels = new Map<string, SeriesLabels>();
  private earlierLabels = new Map<string, SeriesLabels>();

  constructor(
    readonly index: SeriesNameIndex,
    readonly findings: Findings,
    readonly bridges: Bridges,
    private readonly rules: readonly Mapping[],
  ) {
    for (const rule of rules) {
      const name = rule.string('record');
      if (name !== undefined) getOrInsert(this.rulesByRecord, name, () => []).push(rule);
    }
    // Recording rules may read one another in a cycle. A second round gives each the labels that the first one found.
    for (let round = 0; round < 2; round++) {
      [this.earlierLabels, this.recordedLabels] = [this.recordedLabels, new Map<string, SeriesLabels>()];
      for (const name of this.rulesByRecord.keys()) this.recorded(name);
      this.readings.clear();
    }
  }

  recorded(name: string): SeriesLabels | undefined {
    if (ALERT_SERIES.test(name)) return this.alertSeriesLabels();
    const rules = this.rulesByRecord.get(name);
    if (rules !== undefined && !this.recordedLabels.has(name)) {
      this.recordedLabels.set(name, this.earlierLabels.get(name) ?? SeriesLabels.NONE);
      this.recordedLabels.set(name, SeriesLabels.union(rules.map((rule) => this.labelsWrittenBy(rule, name))));
    }
    return this.recordedLabels.get(name);
  }

  /** Rewrites a query whole, or lists it. */
  rewrite(query: DocumentText, variables: VariableValues = new Map()): QueryResult {
    const isBridged = this.bridges.mode === 'add';
    const reading = isBridged ? this.readToBridge(query.value, query.canCopy()) : this.read(query.value);
    this.findings.promql.set(query, reading);
    for (const { selections, demand } of sitesOf(reading)) {
      if (demand.labels === undefined) this.findings.showAllKeys(selections[0].labels);
    }
    return this.follow(query, reading, variables, isBridged);
  }

  /** Rewrites text that spells series and is not evaluated over time, so that it never needs a bridge. */
  rename(query: DocumentText, variables: VariableValues = new Map()): QueryResult {
    return this.follow(query, this.read(query.value), variables, false);
  }

  /** What a plain rename makes of a query. */
  read(source: string): QueryWalk {
    return getOrInsert(this.readings, source, () => {
      const reading = this.parseAndRead(source);
      if (reading.edits.length > 0 && parsePromql(applyEdits(source, reading.edits)) === undefined) {
        reading.refuse('it would not be valid PromQL with the new names');
      }
      // A query that is left gives the labels that it gave before.
      if (reading.problem !== undefined) reading.output = SeriesLabels.foreign(source.trim());
      return reading;
    });
  }

  /** Where a label would need two names, as in a join with a foreign metric, the query keeps its old labels. */
  private readToBridge(source: string, canCopy = true): QueryWalk {
    const plain = this.read(source);
    if (plain.problem === undefined || plain.expression === undefined || !canCopy) return plain;
    const reading = this.readTree(source, plain.expression, true);
    return (reading.problem ?? this.bridges.obstacleIn(reading)) === undefined ? reading : plain;
  }

  private follow(query: DocumentText, reading: QueryWalk, variables: VariableValues, isBridged: boolean): QueryResult {
    const { findings, bridges } = this;
    const metrics = this.noteUses(query, reading);
    findings.settleLabels(query);
    if (bridges.mode === 'remove') bridges.remove(query, reading);
    this.listLabelBehindBridge(query, reading);
    if (reading.problem !== undefined) {
      findings.leave(query, reading.problem);
      return { output: reading.output, selected: [reading.output], metrics, changed: false };
    }
    const changed = isBridged ? bridges.add(query, reading) : reading.edits.length > 0;
    if (!isBridged) for (const { start, end, text } of reading.edits) findings.replace(query.slice(start, end), text);
    for (const doubt of reading.doubts) findings.list(query, doubt);
    for (const { assumption } of reading.carriers) if (assumption !== undefined) findings.listOnce(query, assumption);
    for (const { variable, labels } of reading.labelVariables) {
      this.checkLabelVariable(query, variable, labels, variables.get(variable));
    }
    return { output: reading.output, selected: reading.selected, metrics, changed };
  }

  /**
   * Lists a label that was renamed after its query was bridged, such as `queue` in `es_jobs{queue="a"} or jobs{queue="a"}`.
   * The rewrite skips the inside of a bridge, so this reads the query again without its bridges.
   */
  private listLabelBehindBridge(query: DocumentText, reading: QueryWalk): void {
    if (reading.bridges.size === 0 || reading.edits.length > 0) return;
    const { source, edits, renamedAlready } = this.read(this.bridges.removed(reading));
    const [edit] = edits;
    // A query that gives the new series their old labels back, for a join, reads those on purpose.
    if (edit === undefined || renamedAlready.size > 0) return;
    const findings = this.bridges.mode === 'remove' ? this.bridges.removal : this.findings;
    const old = quote(source.slice(edit.start, edit.end));
    findings.list(
      query,
      `The query was bridged before ${old} was renamed, and still reads it. Use ${quote(edit.text)} for the new series, ` +
        'or take the bridge out with "--step remove" and run again with --bridge.',
    );
  }

  private noteUses(query: DocumentText, reading: QueryWalk): QueriedMetric[] {
    const metrics = new Set<QueriedMetric>();
    for (const { token, resolved } of reading.names) {
      const name = query.slice(token.start, token.end);
      this.findings.settle(name);
      if (resolved === undefined) this.findings.foreign.push(name);
      else this.findings.use(resolved.metrics, name);
      for (const metric of resolved?.metrics ?? []) metrics.add(metric);
    }
    for (const { from, to } of reading.bridges.keys()) this.findings.settle(query.slice(from, to));
    for (const { attribute } of [...reading.carriers, ...reading.joined.flat()])
      if (attribute) metrics.add(attribute.metric);
    this.findings.useKeys(reading.carriers);
    this.findings.together.push([...metrics]);
    for (const carriers of reading.joined) {
      if (carriers.length > 1) this.findings.joined.push(carriers.flatMap(({ attribute }) => attribute ?? []));
    }
    return [...metrics];
  }

  private checkLabelVariable(
    query: DocumentText,
    variable: string,
    labels: SeriesLabels,
    values?: ReadonlySet<string>,
  ): void {
    const renamed = labels
      .names()
      .filter((name) => values?.has(name) ?? true)
      .flatMap((label) => {
        this.findings.useKeys(labels.carriers(label));
        const to = labels.newName(label);
        return to === undefined ? [] : `the label ${quote(label)}, which becomes ${quote(to)}`;
      });
    if (renamed.length === 0) return;
    // A template's action reaches here as a variable, and is shown as it is written.
    const { text } = query.slice(0, 0).replacedBy(`$${variable}`);
    const cause = `The variable ${quote(text.startsWith('$') ? variable : text)} can stand for ${renamed.join(', or ')}`;
    this.findings.list(query, `${cause}. Change the variable's values by hand.`);
  }

  private labelsWrittenBy(rule: Mapping, name: string): SeriesLabels {
    const added = rule.mapping('labels')?.entries ?? [];
    return added.reduce((labels, { key }) => labels.setting(key.value, name), this.outputOf(rule));
  }

  /** `ALERTS` also holds the alerts of rules that were not given, so its labels stay, and each old one is listed. */
  private alertSeriesLabels(): SeriesLabels {
    const known = this.recordedLabels.get('ALERTS');
    if (known !== undefined) return known;
    // An alert may read a recorded series that reads `ALERTS`.
    this.recordedLabels.set('ALERTS', SeriesLabels.foreign('ALERTS'));
    const carriers = new Map<string, Carrier>();
    for (const rule of this.rules) {
      const alert = rule.string('alert');
      if (alert === undefined || /\bALERTS/.test(rule.string('expr') ?? '')) continue;
      const labels = this.outputOf(rule);
      for (const label of labels.names()) {
        const to = labels.newName(label);
        if (to === undefined || rule.mapping('labels')?.has(label)) continue;
        const doubt = `The alert ${quote(alert)} gets the label ${quote(to)} in the place of ${quote(label)}. If this means that alert, change the label.`;
        carriers.set(label, { to: label, owner: 'ALERTS', doubt });
      }
    }
    const labels = SeriesLabels.of(carriers, 'ALERTS');
    this.recordedLabels.set('ALERTS', labels);
    return labels;
  }

  private outputOf(rule: Mapping): SeriesLabels {
    const source = rule.string('expr') ?? '';
    return (this.bridges.mode === 'add' ? this.readToBridge(source) : this.read(source)).output;
  }

  private parseAndRead(source: string): QueryWalk {
    if (source.length > MAX_QUERY_LENGTH) return this.readWords(source, `has over ${MAX_QUERY_LENGTH} characters`);
    const expression = parsePromql(source);
    if (expression === undefined) return this.readWords(source, 'does not parse as PromQL');
    if (expression.isCut) return this.readWords(source, `is nested, or chained by operators, over ${MAX_DEPTH} deep`);
    return this.readTree(source, expression, false);
  }

  private readTree(source: string, expression: PromqlNode, keepsLabels: boolean): QueryWalk {
    const reading = new QueryWalk(source, expression, keepsLabels);
    findBridges(reading, this.bridges.lookup);
    reading.output = new ExpressionReader(reading, this).read(expression) ?? SeriesLabels.NONE;
    return reading;
  }

  /** A query that cannot be understood uses every metric that it mentions, with all its labels. */
  private readWords(source: string, cause: string): QueryWalk {
    const reading = new QueryWalk(source);
    reading.output = SeriesLabels.foreign(source.trim());
    const words = wordsIn(source);
    for (const [word, [start = 0]] of words) {
      const recorded = this.recorded(word);
      if (recorded?.names().some((label) => recorded.isRenamed(label) && words.has(label))) {
        reading.refuse(`it ${cause}, and names a renamed label of ${quote(word)}`);
      }
      for (const mention of mentionsIn(word, this.index)) {
        reading.names.push({ token: { start, end: start + word.length, value: word }, resolved: mention });
        for (const label of mention.labels.names()) reading.depend(label, mention.labels);
        if (changesAnything(mention.name, mention)) reading.refuse(`it ${cause}, and mentions ${quote(mention.name)}`);
      }
    }
    return reading;
  }
}

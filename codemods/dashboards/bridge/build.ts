import { unique } from '../../../core/collections';
import { applyEdits, type Edit } from '../../../core/files/edits';
import { VARIABLE } from '../../search/grafana-variables';
import { onOneLine, withoutStrings } from '../promql/parse';
import type { QueryWalk, Selection } from '../promql/query-walk';
import type { PromqlNode } from '../promql/syntax';
import { LIBRARIES } from '../../../core/libraries/table';
import { copying, copyingIfSet, dropping, listed, nested, setting, UNWRAPPED, type Affixes } from './adapters';
import { guardsFor } from './guards';
import { isRange, lacksRange, type BridgeSite, type LabelMove, movesIn, sitesOf } from './sites';

// A bridge makes a query read the old series and the new. In the examples of this file, `calls` becomes `es_calls`,
// `es_jobs` keeps its name, and the label `verb` becomes `es_verb` on both.

/** The edits that bridge a part of a query, on top of those that rename it, or the reason why there are none. */
export interface Bridging {
  readonly node: PromqlNode;
  readonly edits: readonly Edit[];
  /** Completes "because". */
  readonly obstacle?: string;
}

/**
 * A range can hold the end of an old series and the start of the new one. This says how to combine a function's results
 * for the two: their `increase` is added up, and of their `max_over_time` the greater counts.
 */
const MERGES = new Map([
  ...['rate', 'increase', 'delta', 'changes', 'resets', 'sum_over_time', 'count_over_time'].map(
    (call) => [call, 'sum'] as const,
  ),
  ['max_over_time', 'max'],
  ['min_over_time', 'min'],
]);
/** A variable such as the one in `calls $shift`, which may stand for an `offset` that both halves would need. */
const TRAILING_VARIABLE = new RegExp(`^\\s*(?:${VARIABLE.source})\\s*(?:[),]|$)`);

/**
 * Turns each site that reads a renamed metric into `new or old`. The new half is what a plain rename gives and stays
 * where it is, so that taking the rest away gives the plain rename. The old half is the site as it was.
 */
export function bridgingsOf(reading: QueryWalk): Bridging[] {
  return sitesOf(reading).flatMap((site) => new Builder(site, reading).build() ?? []);
}

class Builder {
  private readonly selection: Selection;
  private readonly isAbsence: boolean;
  /** All the renamed labels of the selected series. */
  private readonly moves: readonly LabelMove[];
  /** Those that the query around the site depends on, as `sum by (verb) (…)` does. Only they are copied. */
  private readonly demanded: readonly LabelMove[];
  /** Those that the selector's own matchers name, as in `calls{verb="GET"}`. */
  private readonly matched: readonly LabelMove[];

  constructor(
    private readonly site: BridgeSite,
    private readonly reading: QueryWalk,
  ) {
    const { selections, demand, call } = site;
    const inMatchers = new Set(selections.flatMap(({ matchers }) => matchers.map(({ label }) => label.value)));
    const isNamed = (label: string): boolean => inMatchers.has(label) || demand.labels?.has(label) === true;
    [this.selection] = selections;
    this.isAbsence = call.startsWith('absent');
    this.moves = movesIn(this.selection.labels, isNamed, this.selection.name?.includes('.') ?? false);
    this.matched = this.moves.filter(({ from }) => inMatchers.has(from));
    this.demanded = (this.isAbsence ? this.matched : this.moves).filter(({ from }) => demand.labels?.has(from) ?? true);
  }

  /** Gives nothing where the site reads old and new series alike, as in `sum(es_jobs)`, or has the new labels already. */
  build(): Bridging | undefined {
    const { node, call } = this.site;
    const isUntouched = this.selection.naming === 'kept' && this.demanded.length + this.matched.length === 0;
    if (isUntouched && (this.moves.length === 0 || this.isAbsence || this.addsUp)) return undefined;
    const isMigrated = this.selection.matchers.some(({ label }) => this.moves.some(({ to }) => to === label.value));
    if (isMigrated && this.selection.naming === 'kept' && this.matched.length === 0) return undefined;

    const obstacle = this.obstacle();
    if (obstacle !== undefined) return { node, edits: [], obstacle };
    return { node, edits: this.selection.isRecorded && call === 'avg_over_time' ? this.average() : this.bridge(call) };
  }

  /**
   * Whether old and new series of a name that stays can simply be added up, as in `sum(es_jobs)` or `sum(rate(…))`. They
   * can, because a process sends the old series or the new, and never both.
   */
  private get addsUp(): boolean {
    // A restart of Prometheus, unlike one of a target, leaves the old recorded series in view for five minutes.
    return !this.selection.isRecorded && (this.site.call === '' || MERGES.get(this.site.call) === 'sum');
  }

  private obstacle(): string | undefined {
    const { node, selections, demand } = this.site;
    if (isRange(node)) return 'it gives raw samples, which PromQL cannot join';
    if (this.site.call === '' && lacksRange(node, this.reading)) return 'a function is given no range, as in MetricsQL';
    if (node.selectors.length > selections.length) return 'a function reads a range and another selector';
    if (TRAILING_VARIABLE.test(this.reading.source.slice(node.to))) return 'a variable follows the selector';
    if (this.selection.naming === 'mixed') return 'a "__name__" matcher is about renamed metrics and others';
    if (demand.name && this.selection.name === undefined) return 'it tells several metrics apart by their names';
    return this.moves.find(({ problem }) => problem !== undefined)?.problem;
  }

  /**
   * A recorded series is often averaged over days, and `new or old` would forget the days before the rename. So
   * `avg_over_time(x[7d])` becomes `sum_over_time(x[7d]) / ignoring () count_over_time(x[7d])`, with each side bridged.
   */
  private average(): Edit[] {
    const { node } = this.site;
    const { start, end } = this.reading.token(node.children[0] ?? node);
    const called = (text: string): Edit[] => this.bridge(text, [{ start, end, text }]);
    const divisor = this.copyOf([...this.reading.edits, ...called('count_over_time')]);
    const [open, close] = this.parentheses();
    // The empty `ignoring` changes nothing. It lets `remove` tell this division from one that a person wrote.
    return [
      insertion(node.from, open),
      ...called('sum_over_time'),
      insertion(node.to, ` / ignoring () ${divisor}${close}`),
    ];
  }

  /**
   * Chooses among these shapes. `inBoth` are edits for both halves.
   *
   * - The name stays, so one selector finds all series, and the old ones get the new label:
   *   `label_replace(es_jobs, "es_verb", "$0", "verb", ".+")`
   * - The query around the site sums the label away, so `or` only has to ignore it:
   *   `es_calls or ignoring (verb, es_verb) calls`
   * - It groups by the label, so the old half gets a copy:
   *   `es_calls or ignoring (verb) label_join(calls, "es_verb", "", "verb")`
   * - It shows every label (`needsAllLabels`), so the old label must go too:
   *   `es_calls or sum without (verb) (label_join(calls, "es_verb", "", "verb"))`
   * - It joins a foreign metric on the old label (`keepsLabels`), so the new half gets the copy:
   *   `label_join(es_calls, "verb", "", "es_verb") or ignoring (es_verb) calls`
   * - The name stays and a matcher names the label, so guards keep the halves apart:
   *   `es_jobs{verb="", es_verb=~"G.*"} or ignoring (verb, es_verb) es_jobs{es_verb="", verb=~"G.*"}`
   */
  private bridge(call: string, inBoth: readonly Edit[] = []): Edit[] {
    const { node, demand } = this.site;
    const merge = this.selection.isRecorded ? MERGES.get(call) : undefined;
    const needsAllLabels = merge !== undefined || (demand.labels === undefined && !this.isAbsence);
    if (!this.needsOneHalf(needsAllLabels, merge)) return this.twoHalves(needsAllLabels, merge, inBoth);

    const copies = this.copied(merge).map((move) => copyingIfSet(this.spare(move), this.wanted(move)));
    const spares = needsAllLabels ? this.moves.map((move) => this.spare(move)) : [];
    return around(node, nested([...copies, dropping(spares, merge)]), inBoth);
  }

  /**
   * Writes `new or old`. With `merge`, the results of both halves are combined, where `or` alone would take the first:
   * `sum without (verb) (increase(new[1d]) or label_join(increase(old[1d]), …))`.
   */
  private twoHalves(needsAllLabels: boolean, merge: string | undefined, inBoth: readonly Edit[]): Edit[] {
    const { node, selections } = this.site;
    const isBackward = this.reading.keepsLabels;
    const copied = this.copied(merge);
    const spares = this.moves.map((move) => this.spare(move));

    // The spare labels are dropped from one half. If both halves have them, as after `--step duplicate`, or if the
    // halves are merged, they are dropped around the whole `or` instead.
    const dropsOutside = merge !== undefined || (needsAllLabels && this.moves.some(({ early }) => early === 'both'));
    const dropsInside = needsAllLabels && !dropsOutside;
    const adapter = nested([
      isBackward ? nested(copied.map(({ from, to }) => copying(to, from))) : this.forward(copied),
      dropsInside ? this.drop(spares) : UNWRAPPED,
    ]);

    // `or` must ignore the labels in which the halves still differ, or it would keep a series twice. A merge wants both.
    const uncopied = this.moves.filter((move) => !copied.includes(move)).map((move) => this.wanted(move));
    const operator = this.operator(merge !== undefined || dropsInside ? [] : [...spares, ...uncopied]);

    const [newGuards, oldGuards] =
      this.selection.naming === 'kept' ? guardsFor(selections, unique([...this.matched, ...this.moves])) : [[], []];
    const [open, close] = nested([isBackward || this.isAbsence ? UNWRAPPED : adapter, this.naming(dropsOutside)]);
    const oldHalf = open + this.copyOf([...inBoth, ...oldGuards]) + close;
    const outside = dropsOutside ? dropping(spares, merge) : this.parentheses();
    const aroundNewHalf = nested([isBackward ? adapter : UNWRAPPED, ['', ` ${operator} ${oldHalf}`], outside]);
    return around(node, aroundNewHalf, [...inBoth, ...newGuards]);
  }

  /** Of a label's two names, the one that the result is to have. That is the new one, unless a join needs the old. */
  private wanted({ from, to }: LabelMove): string {
    return this.reading.keepsLabels ? from : to;
  }

  /** The other name, which is ignored or dropped. */
  private spare({ from, to }: LabelMove): string {
    return this.reading.keepsLabels ? to : from;
  }

  /** The labels that are copied to their wanted name. A merge pairs series by all their labels. */
  private copied(merge: string | undefined): readonly LabelMove[] {
    return merge === undefined ? this.demanded : this.moves;
  }

  /** Where the name stays and no matcher tells old series from new, one selector finds them all. */
  private needsOneHalf(needsAllLabels: boolean, merge: string | undefined): boolean {
    if (this.selection.naming !== 'kept' || this.matched.length > 0) return false;
    if (this.moves.some(({ early }) => early === 'both')) return false;
    return merge !== undefined || (this.addsUp && !(needsAllLabels && this.site.call === ''));
  }

  /** A metric is absent only if both its names are. `absent` copies matchers into labels, which `on ()` disregards. */
  private operator(ignored: readonly string[]): string {
    if (this.isAbsence) return this.matched.length === 0 ? 'and' : 'and on ()';
    return ignored.length === 0 ? 'or' : `or ignoring (${listed(ignored)})`;
  }

  /**
   * Gives the old series the new labels: `label_join(calls, "es_verb", "", "verb")`. After an earlier step, some of them
   * have only the new label, which an empty copy must not overwrite. Others have both, and would collide with an older
   * series once that has its copy, so they lose the new label first.
   */
  private forward(copied: readonly LabelMove[]): Affixes {
    const isRenamed = this.selection.naming === 'renamed';
    // A Prometheus client may send both keys under the old name. Our registry sends only the old keys there.
    const mayHaveBoth = ({ early, metric }: LabelMove): boolean =>
      early === 'both' &&
      (isRenamed
        ? !(metric && LIBRARIES[metric.library].sendsLegacyNames)
        : this.moves.some((move) => move.early === undefined));
    const copies = copied.map(({ from, to, early }) =>
      early === undefined || (early === 'both' && isRenamed) ? copying(from, to) : copyingIfSet(from, to),
    );
    return nested([dropping(copied.filter(mayHaveBoth).map(({ to }) => to)), ...copies]);
  }

  /** `sum without` also drops `__name__`. Where the name must stay, `label_replace` empties each label instead. */
  private drop(labels: readonly string[]): Affixes {
    const hasName = this.site.call === '' || this.site.call === 'last_over_time';
    const keepsName = hasName && (this.reading.keepsLabels || this.selection.name === undefined);
    return keepsName ? nested(labels.map((label) => setting(label, ''))) : dropping(labels);
  }

  /** Gives the old series the new `__name__` where that matters, as in a subquery, which follows a series over time. */
  private naming(dropsName: boolean): Affixes {
    const { call, demand } = this.site;
    const { name, naming } = this.selection;
    const hasName = !dropsName && (call === '' || call === 'last_over_time');
    const differs = naming === 'renamed' || (demand.labels === undefined && !this.reading.keepsLabels);
    return hasName && demand.name && differs && name !== undefined ? setting('__name__', name) : UNWRAPPED;
  }

  /** `or` binds loosely, so `calls * 2` needs `(es_calls or calls) * 2`. A whole query or argument needs none. */
  private parentheses(): Affixes {
    const { parent, from } = this.site.node;
    if (parent?.name === 'PromQL' || parent?.name === 'FunctionCallBody') return UNWRAPPED;
    // Straight after `group_left`, a parenthesis would open its list of labels.
    return [/\bgroup_(?:left|right)\s+$/i.test(withoutStrings(this.reading.source.slice(0, from))) ? '()(' : '(', ')'];
  }

  /** The text of the site, with those of the edits that fall in it. */
  private copyOf(edits: readonly Edit[]): string {
    const { from, to } = this.site.node;
    const inside = edits.filter(({ start, end }) => start >= from && end <= to);
    const moved = inside.map(({ start, end, text }) => ({ start: start - from, end: end - from, text }));
    return onOneLine(applyEdits(this.reading.source.slice(from, to), moved));
  }
}

function insertion(at: number, text: string): Edit {
  return { start: at, end: at, text };
}

/** Insertions at one place apply in the order that they are given in. */
function around({ from, to }: PromqlNode, [open, close]: Affixes, inside: readonly Edit[] = []): Edit[] {
  return [insertion(from, open), ...inside, insertion(to, close)];
}

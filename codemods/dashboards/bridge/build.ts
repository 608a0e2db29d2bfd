import { unique } from '../../../core/collections';
import { applyEdits, type Edit } from '../../../core/files/edits';
import { VARIABLE } from '../../search/grafana-variables';
import { onOneLine, withoutStrings } from '../promql/parse';
import type { QueryWalk, Selection } from '../promql/reading';
import type { PromqlNode } from '../promql/syntax';
import { copying, copyingIfSet, dropping, listed, nested, setting, UNWRAPPED, type Affixes } from './adapters';
import { guardsFor } from './guards';
import { type LabelMove, movesIn } from './moves';
import { isRange, lacksRange, type BridgeSite, unitsOf } from './sites';

/** The edits that bridge a part of a query, on top of those that rename it, or the reason why there are none. */
export interface Bridging {
  readonly node: PromqlNode;
  readonly edits: readonly Edit[];
  /** Completes "because". */
  readonly obstacle?: string;
}

/** How a function's results for two stretches of one series give its result for the whole. */
const MERGES = new Map([
  ...['rate', 'increase', 'delta', 'changes', 'resets', 'sum_over_time', 'count_over_time'].map(
    (call) => [call, 'sum'] as const,
  ),
  ['max_over_time', 'max'],
  ['min_over_time', 'min'],
]);
/** A variable that ends an operand, and so may be an offset. */
const TRAILING_VARIABLE = new RegExp(`^\\s*(?:${VARIABLE.source})\\s*(?:[),]|$)`);

/**
 * Turns each unit that reads a renamed metric into `new or old`. The new half is what a plain rename gives and stays
 * where it is, so that taking the rest away gives the plain rename. The old half is the unit as it was.
 */
export function bridgingsOf(reading: QueryWalk): Bridging[] {
  return unitsOf(reading).flatMap((unit) => new Builder(unit, reading).build() ?? []);
}

class Builder {
  private readonly selection: Selection;
  private readonly isAbsence: boolean;
  private readonly moves: readonly LabelMove[];
  /** The moves of the labels that the rest of the query can tell. */
  private readonly demanded: readonly LabelMove[];
  private readonly matched: readonly LabelMove[];

  constructor(
    private readonly unit: BridgeSite,
    private readonly reading: QueryWalk,
  ) {
    const { selections, demand, call } = unit;
    const inMatchers = new Set(selections.flatMap(({ matchers }) => matchers.map(({ label }) => label.value)));
    const isNamed = (label: string): boolean => inMatchers.has(label) || demand.labels?.has(label) === true;
    [this.selection] = selections;
    this.isAbsence = call.startsWith('absent');
    this.moves = movesIn(this.selection.labels, isNamed, this.selection.name?.includes('.') ?? false);
    this.matched = this.moves.filter(({ from }) => inMatchers.has(from));
    this.demanded = (this.isAbsence ? this.matched : this.moves).filter(({ from }) => demand.labels?.has(from) ?? true);
  }

  build(): Bridging | undefined {
    const { node, call } = this.unit;
    const isUntouched = this.selection.naming === 'kept' && this.demanded.length + this.matched.length === 0;
    if (isUntouched && (this.moves.length === 0 || this.isAbsence || this.addsUp)) return undefined;
    const isMigrated = this.selection.matchers.some(({ label }) => this.moves.some(({ to }) => to === label.value));
    if (isMigrated && this.selection.naming === 'kept' && this.matched.length === 0) return undefined;

    const obstacle = this.obstacle();
    if (obstacle !== undefined) return { node, edits: [], obstacle };
    return { node, edits: this.selection.isRecorded && call === 'avg_over_time' ? this.average() : this.bridge(call) };
  }

  /** Whether the old and the new series of a process, which never overlap if the name stays, can simply be added. */
  private get addsUp(): boolean {
    // A restart of Prometheus, unlike one of a target, leaves the old recorded series in view for five minutes.
    return !this.selection.isRecorded && (this.unit.call === '' || MERGES.get(this.unit.call) === 'sum');
  }

  private obstacle(): string | undefined {
    const { node, selections, demand } = this.unit;
    if (isRange(node)) return 'it gives raw samples, which PromQL cannot join';
    if (this.unit.call === '' && lacksRange(node, this.reading)) return 'a function is given no range, as in MetricsQL';
    if (node.selectors.length > selections.length) return 'a function reads a range and another selector';
    if (TRAILING_VARIABLE.test(this.reading.source.slice(node.to))) return 'a variable follows the selector';
    if (this.selection.naming === 'mixed') return 'a "__name__" matcher is about renamed metrics and others';
    if (demand.name && this.selection.name === undefined) return 'it tells several metrics apart by their names';
    return this.moves.find(({ problem }) => problem !== undefined)?.problem;
  }

  /** A rule's series has no instance that would end with the rename, and is often averaged over days. */
  private average(): Edit[] {
    const { node } = this.unit;
    const { start, end } = this.reading.token(node.children[0] ?? node);
    const called = (text: string): Edit[] => this.bridge(text, [{ start, end, text }]);
    const divisor = this.copyOf([...this.reading.edits, ...called('count_over_time')]);
    const [open, close] = this.parentheses();
    // The empty `ignoring` tells this from a ratio that the query had before.
    return [
      insertion(node.from, open),
      ...called('sum_over_time'),
      insertion(node.to, ` / ignoring () ${divisor}${close}`),
    ];
  }

  /** `inBoth` are edits for both halves. */
  private bridge(call: string, inBoth: readonly Edit[] = []): Edit[] {
    const { node, selections, demand } = this.unit;
    const isBackward = this.reading.keepsLabels;
    const merge = this.selection.isRecorded ? MERGES.get(call) : undefined;
    const isWhole = merge !== undefined || (demand.labels === undefined && !this.isAbsence);
    const copied = merge === undefined ? this.demanded : this.moves;
    const [spare, wanted] = isBackward ? (['to', 'from'] as const) : (['from', 'to'] as const);
    const spares = this.moves.map((move) => move[spare]);

    if (this.needsOneHalf(isWhole, merge)) {
      const copies = copied.map((move) => copyingIfSet(move[spare], move[wanted]));
      return around(node, nested([...copies, dropping(isWhole ? spares : [], merge)]), inBoth);
    }

    // After `duplicate` the new series have the old labels too, so these must go from both halves.
    const dropsLast = merge !== undefined || (isWhole && this.moves.some(({ early }) => early === 'both'));
    const differing = [...spares, ...this.moves.filter((move) => !copied.includes(move)).map((move) => move[wanted])];
    const ignored = merge !== undefined || (isWhole && !dropsLast) ? [] : differing;
    const adapter = nested([
      isBackward ? nested(copied.map(({ from, to }) => copying(to, from))) : this.forward(copied),
      isWhole && !dropsLast ? this.drop(spares) : UNWRAPPED,
    ]);
    const [newGuards, oldGuards] =
      this.selection.naming === 'kept' ? guardsFor(selections, unique([...this.matched, ...this.moves])) : [[], []];
    const [open, close] = nested([isBackward || this.isAbsence ? UNWRAPPED : adapter, this.naming(dropsLast)]);
    const old = `${this.operator(ignored)} ${open}${this.copyOf([...inBoth, ...oldGuards])}${close}`;
    const outside = dropsLast ? dropping(spares, merge) : this.parentheses();
    return around(node, nested([isBackward ? adapter : UNWRAPPED, ['', ` ${old}`], outside]), [
      ...inBoth,
      ...newGuards,
    ]);
  }

  /** Where the name stays and no matcher tells old series from new, one selector finds them all. */
  private needsOneHalf(isWhole: boolean, merge: string | undefined): boolean {
    if (this.selection.naming !== 'kept' || this.matched.length > 0) return false;
    if (this.moves.some(({ early }) => early === 'both')) return false;
    return merge !== undefined || (this.addsUp && !(isWhole && this.unit.call === ''));
  }

  private operator(ignored: readonly string[]): string {
    if (this.isAbsence) return this.matched.length === 0 ? 'and' : 'and on ()';
    return ignored.length === 0 ? 'or' : `or ignoring (${listed(ignored)})`;
  }

  /** Gives the old series the new labels. Some may have them already, from an earlier step. */
  private forward(copied: readonly LabelMove[]): Affixes {
    const isRenamed = this.selection.naming === 'renamed';
    // This registry sends an old name under its old keys alone.
    const mayHaveBoth = ({ early, metric }: LabelMove): boolean =>
      early === 'both' &&
      (isRenamed ? metric?.library !== 'es-metrics' : this.moves.some((move) => move.early === undefined));
    const copies = copied.map(({ from, to, early }) =>
      early === undefined || (early === 'both' && isRenamed) ? copying(from, to) : copyingIfSet(from, to),
    );
    return nested([dropping(copied.filter(mayHaveBoth).map(({ to }) => to)), ...copies]);
  }

  private drop(labels: readonly string[]): Affixes {
    const hasName = this.unit.call === '' || this.unit.call === 'last_over_time';
    const keepsName = hasName && (this.reading.keepsLabels || this.selection.name === undefined);
    return keepsName ? nested(labels.map((label) => setting(label, ''))) : dropping(labels);
  }

  /** Gives the old series the name of the new, where the query can tell. */
  private naming(dropsName: boolean): Affixes {
    const { call, demand } = this.unit;
    const { name, naming } = this.selection;
    const hasName = !dropsName && (call === '' || call === 'last_over_time');
    const differs = naming === 'renamed' || (demand.labels === undefined && !this.reading.keepsLabels);
    return hasName && demand.name && differs && name !== undefined ? setting('__name__', name) : UNWRAPPED;
  }

  private parentheses(): Affixes {
    const { parent, from } = this.unit.node;
    if (parent?.name === 'PromQL' || parent?.name === 'FunctionCallBody') return UNWRAPPED;
    // Straight after `group_left`, a parenthesis would open its list of labels.
    return [/\bgroup_(?:left|right)\s+$/i.test(withoutStrings(this.reading.source.slice(0, from))) ? '()(' : '(', ')'];
  }

  /** The text of the unit, with those of the edits that fall in it. */
  private copyOf(edits: readonly Edit[]): string {
    const { from, to } = this.unit.node;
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

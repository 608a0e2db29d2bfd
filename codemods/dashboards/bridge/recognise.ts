import type { Edit } from '../../../core/files/edits';
import { promqlNotationOf } from '../../search/series-index';
import type { Bridge, QueryWalk } from '../promql/query-walk';
import { matchersOf, namesOf } from '../promql/selector';
import { precedence, type PromqlNode } from '../promql/syntax';
import { type UnwrappedExpression, droppedBy, readAdapters } from './adapters';
import type { RenameLookup } from './rename-lookup';
import { unguarding } from './guards';

interface RecognisedBridge extends Bridge {
  /** The old labels that are still on the result, after they were copied to the new ones. */
  readonly spares: readonly string[];
}

/** Functions and operators that can give series although a selector in them finds none. */
const MAKING_SERIES = new Set(['Or', 'vector', 'scalar', 'absent', 'absent_over_time']);

/**
 * Finds the bridges of a query by their shape, and notes them in `reading.bridges`. In `sum(es_calls or calls)`, the
 * bridge is the `or`, and `es_calls` is the half to keep. The other half need not be as it was written: if it reads only
 * old series, it is empty once those have aged out, so it may go however a person has edited it.
 */
export function findBridges(reading: QueryWalk, lookup: RenameLookup): void {
  const finder = new Finder(reading, lookup);
  const visit = (one: PromqlNode): void => {
    const bridge = finder.at(one);
    if (bridge !== undefined) reading.bridges.set(one, bridge);
    else finder.noteWayBack(one);
    (bridge === undefined ? one.operands : [bridge.kept]).forEach(visit);
  };
  if (reading.expression !== undefined) visit(reading.expression);
}

class Finder {
  constructor(
    private readonly reading: QueryWalk,
    private readonly lookup: RenameLookup,
  ) {}

  /** The bridge that a node is, with any parentheses and `sum without` that the builder puts around one. */
  at(node: PromqlNode): RecognisedBridge | undefined {
    if (node.operator === 'Or' || node.operator === 'And') return this.pair(node);
    if (node.operator === 'Div') return this.average(node);
    if (node.name === 'FunctionCall') return this.relabelled(node);

    const inner = node.operands.at(-1);
    const dropped = droppedBy(node, this.reading);
    const isParenthesis = node.name === 'ParenExpr' && inner?.name === 'BinaryExpr';
    const found = inner !== undefined && (isParenthesis || dropped.length > 0) ? this.at(inner) : undefined;
    if (found === undefined || !dropped.every((label) => found.spares.includes(label))) return undefined;
    if (needsParentheses(found.kept, node)) return undefined;
    const hasEmptyList =
      isParenthesis && /\s\(\)$/.test(this.reading.source.slice(Math.max(0, node.from - 3), node.from));
    const list =
      hasEmptyList && node.from === groupingEnd(node) ? [{ start: node.from - 2, end: node.from, text: '' }] : [];
    return { kept: found.kept, edits: [...list, ...found.edits], spares: [] };
  }

  /** `label_join(es_calls, "verb", "", "es_verb")` gives a new series its old label for a join. That stays for good. */
  noteWayBack(node: PromqlNode): void {
    const { core, copies } = readAdapters(node, this.reading);
    if (copies.some(({ from, to }) => this.lookup.isLabel(to, from))) this.noteRenamed(core);
  }

  /** `new or old`, or `absent(new) and absent(old)`. */
  private pair(node: PromqlNode): RecognisedBridge | undefined {
    const [kept, other] = node.operands;
    if (kept === undefined || other === undefined) return undefined;
    const old = readAdapters(other, this.reading);
    const isAbsence = this.reading.functionName(old.core).startsWith('absent');
    const inside = isAbsence ? old.core.operands : [old.core];
    if (isAbsence !== (node.operator === 'And') || !inside.every((one) => this.onlyPassesOn(one))) return undefined;

    const edits = this.isRenamed(old.core, kept) ? [] : this.guardsOf(node, readAdapters(kept, this.reading), old);
    const spares = old.copies.map(({ from }) => from).filter((label) => !old.drops.includes(label));
    return edits && { kept, edits, spares };
  }

  /** Whether a part of a query is empty whenever its selectors are. */
  private onlyPassesOn(node: PromqlNode): boolean {
    if (node.name === 'AggregateExpr' || MAKING_SERIES.has(node.operator ?? this.reading.functionName(node)))
      return false;
    return node.operands.every((operand) => this.onlyPassesOn(operand));
  }

  /** Whether all that `old` reads is read by `kept` under its new name. */
  private isRenamed(old: PromqlNode, kept: PromqlNode): boolean {
    const { reading, lookup } = this;
    const oldNames = old.selectors.flatMap((selector) => namesOf(selector, reading));
    // In `a or b or old`, it is `b` that `old` stands beside.
    const { selectors } = kept.operator === 'Or' ? (kept.operands[1] ?? kept) : kept;
    const successors = oldNames.map((name) => {
      const isNew = (one: string): boolean => one !== name && lookup.isName(name, one, promqlNotationOf(name));
      return selectors.filter((selector) => namesOf(selector, reading).some(isNew));
    });
    if (successors.length === 0 || successors.some(({ length }) => length === 0)) return false;
    for (const selector of successors.flat()) this.noteRenamed(selector);
    return true;
  }

  /**
   * Recognises the bridge of a metric that keeps its name: `es_jobs{verb="", es_verb!="GET"} or es_jobs{es_verb="", …}`.
   * Returns the edits that take the guard `verb=""` out of the new half, or nothing if this is no such bridge.
   */
  private guardsOf(node: PromqlNode, kept: UnwrappedExpression, old: UnwrappedExpression): Edit[] | undefined {
    const { reading, lookup } = this;
    if (!this.onlyPassesOn(old.core.operands[0] ?? old.core) || kept.core.name !== old.core.name) return undefined;
    const [news, olds] = [kept.core.selectors, old.core.selectors];
    const [newNames, oldNames] = [news, olds].map((all) => all.flatMap((one) => namesOf(one, reading)).join());
    if (newNames === '' || newNames !== oldNames) return undefined;

    const labels = [
      ...reading.labelLists(node.child('MatchingModifierClause')).flat(),
      ...[...news, ...olds].flatMap((selector) => matchersOf(selector, reading).map(({ label }) => label)),
    ].map(({ value }) => value);
    labels.push(...[...kept.copies, ...old.copies].flatMap(({ from, to }) => [from, to]));
    const isOld = (label: string): boolean => labels.some((other) => lookup.isLabel(label, other));
    if (!labels.some(isOld)) return undefined;

    this.noteRenamed(kept.core);
    return news.flatMap((selector, index) => unguarding(selector, olds[index] ?? selector, isOld, reading));
  }

  /** `label_replace(es_jobs, "es_verb", "$0", "verb", ".+")`, the bridge of one selector whose name stays. */
  private relabelled(node: PromqlNode): RecognisedBridge | undefined {
    const [inner] = node.operands;
    const { core, copies } = readAdapters(node, this.reading);
    const isOurs = copies.every(({ from, to, ifSet }) => ifSet && this.lookup.isLabel(from, to));
    if (
      inner === undefined ||
      copies.length === 0 ||
      !isOurs ||
      this.reading.token(node.operands[2] ?? node).value !== '$0'
    ) {
      return undefined;
    }
    this.noteRenamed(core);
    return { kept: core, edits: [], spares: copies.map(({ from }) => from) };
  }

  /** `sum_over_time(…) / ignoring () count_over_time(…)`, which was the `avg_over_time` of a recorded series. */
  private average(node: PromqlNode): RecognisedBridge | undefined {
    const [ignored] = this.reading.labelLists(node.child('MatchingModifierClause'));
    const [sum, count] = ignored?.length === 0 ? node.operands.map((operand) => this.at(operand)) : [];
    const name = sum?.kept.children[0];
    const calls = [sum, count].map((found) => this.reading.functionName(found?.kept)).join();
    if (sum === undefined || name === undefined || calls !== 'sum_over_time,count_over_time') return undefined;
    return { ...sum, edits: [{ start: name.from, end: name.to, text: 'avg_over_time' }, ...sum.edits] };
  }

  private noteRenamed(node: PromqlNode): void {
    for (const selector of node.selectors) this.reading.renamedAlready.add(selector);
  }
}

/** The end of the `group_left (…)` that stands before an operand, or before the operand that it starts. */
function groupingEnd({ parent, from }: PromqlNode): number | undefined {
  if (parent?.from === from) return groupingEnd(parent);
  const clause = parent?.child('MatchingModifierClause');
  return (clause?.child('GroupLeft') ?? clause?.child('GroupRight')) && clause?.to;
}

/** Whether `kept` must keep the parentheses of `outer`, as `a / b` must in `c / (a / b or old)`. */
function needsParentheses(kept: PromqlNode, outer: PromqlNode): boolean {
  const { parent } = outer;
  if (kept.operator === undefined || parent === undefined) return false;
  if (parent.operator === undefined) return parent.name === 'UnaryExpr' || parent.name === 'SubqueryExpr';
  const [inner, around] = [precedence(kept.operator), precedence(parent.operator)];
  return inner < around || (inner === around && parent.operands[0] !== outer);
}

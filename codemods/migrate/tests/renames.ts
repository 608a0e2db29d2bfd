// The result of rewriting the code, in the form that the updating of tests asks for.

import type { Flow } from '../../../core/analysis/flow/flow';
import type { Value } from '../../../core/analysis/flow/graph';
import { metricsIn } from '../../../core/analysis/scan/metric-declaration';
import { type Literal, piecesOf, staticValue, within } from '../../../core/analysis/scan/text';
import { ts } from '../../../core/analysis/source/compiler';
import { isWithin, unwrap } from '../../../core/analysis/source/syntax';
import { getOrInsert, groupBy, narrow, unique } from '../../../core/collections';
import { applyEdits, type Edit } from '../../../core/files/edits';
import type { CodeEdits } from '../../rewrite/code-edits';
import type { MetricTargets, RenameTarget, Site } from '../../rewrite/rename-targets';
import { contentOf } from '../../rewrite/tokens';
import type { SeriesNameIndex } from '../../search/series-index';
import { ABOUT_METRICS, innermostAt } from '../mentions-in-code';
import { mayMention } from '../../search/sightings';
import type { Codebase } from '../codebase';
import { endsNew, indexOfRemoved, type MetricMoves } from '../moves';

/** What the rewrite of the code has done. */
export interface CodeOutcome {
  readonly all: readonly MetricMoves[];
  readonly edits: CodeEdits;
  /** The new spelling of each name and key that changes. */
  readonly renamed: ReadonlyMap<RenameTarget, string>;
  /** The keys that only some of the code spells in the new way. An adapter translates the rest. */
  readonly adapted: { has(target: RenameTarget): boolean };
}

/**
 * Answers what a test can observe of a migration: what is sent, and what the code passes around. What an earlier run of
 * the plan renamed counts too, since that run may not have been given the tests.
 */
export class ObservableRenames {
  readonly index: SeriesNameIndex;
  readonly flow: Flow;
  /** The names that are no longer sent, with the names that take their place. */
  readonly names: ReadonlyMap<string, string>;
  /** The old spellings of the keys that change or have changed. */
  readonly keys: ReadonlySet<string>;
  /** The keys that this run changes, by their old spelling. */
  readonly #changing: ReadonlyMap<string, readonly RenameTarget[]>;
  readonly #metrics = new Map<string, MetricTargets>();
  readonly #sentAs = new Map<MetricTargets, ReadonlyMap<string, string>>();
  readonly #sites: ReadonlySet<ts.Node>;
  readonly #stillSpelled = new Map<string, boolean>();
  readonly #mayMention: (text: string) => boolean;
  #editedLiterals: Map<string, string> | undefined;

  constructor(
    private readonly outcome: CodeOutcome,
    readonly codebase: Codebase,
  ) {
    const { all, renamed } = outcome;
    const { targets } = codebase.rewriter;
    this.flow = codebase.flow;
    this.index = indexOfRemoved(all, codebase, endsNew);
    this.names = new Map(all.flatMap(({ name }) => (name && endsNew(name) ? [[name.from, name.to]] : [])));
    this.#mayMention = mayMention([...this.names.keys()]);
    const keys = [...renamed.keys()].filter((target) => target !== target.metric.name);
    this.#changing = groupBy(keys, ({ current }) => current);
    const moved = all.flatMap((moves) => moves.keys).filter(endsNew);
    this.keys = new Set([...this.#changing.keys(), ...moved.map(({ from }) => from)]);
    for (const metric of targets.metrics) this.#metrics.set(metric.name.current, metric);
    for (const moves of all) {
      this.#metrics.set(moves.nextName, moves.metric).set(moves.entry.from, moves.metric);
      this.#sentAs.set(moves.metric, new Map(moves.keys.filter(endsNew).map(({ from, to }) => [from, to])));
    }
    const sites = targets.all.flatMap(({ sites }) => sites);
    this.#sites = new Set(sites.flatMap((site) => nodesOf(site.form === 'copy' ? site.original : site)));
  }

  /** A quick test that is true of every text with an old name, a part of one, or an old key. */
  mayConcern(text: string): boolean {
    return this.#mayMention(text) || ABOUT_METRICS.test(text) || [...this.keys].some((key) => text.includes(key));
  }

  mayBePartOfName(text: string): boolean {
    return text !== '' && [...this.names.keys()].some((name) => name.includes(text));
  }

  metricNamed(name: string): MetricTargets[] {
    const metric = this.#metrics.get(name);
    return metric === undefined ? [] : [metric];
  }

  /** The metrics whose instrument an expression gives, or whose name it is a constant for. */
  metricsBehind(node: ts.Node): MetricTargets[] {
    const { values } = this.flow.cellOf(node);
    const instruments = metricsIn(values, 'instrument').map((one) => this.codebase.rewriter.targets.of(one));
    const names = values.flatMap(({ node: text }) =>
      text && ts.isStringLiteralLike(text) && this.#sites.has(text) ? this.metricNamed(text.text) : [],
    );
    return [...instruments, ...names];
  }

  /** The old name that a constant goes on holding, because the metric got a string of its own. */
  staleNameIn(reference: ts.Node): string | undefined {
    const [value, ...others] = this.flow.cellOf(reference).values;
    const literal = value?.node;
    if (literal === undefined || others.length > 0 || !ts.isStringLiteralLike(literal)) return undefined;
    const isStale = this.names.has(literal.text) && this.isSite(literal) && !this.isEdited(literal);
    return isStale && !this.isSite(reference) ? literal.text : undefined;
  }

  /** The key under which a metric sends an old key from now on. None if it has no such key. */
  sentKey(metric: MetricTargets, key: string): string | undefined {
    return this.#sentAs.get(metric)?.get(key) ?? (metric.keys.has(key) ? key : undefined);
  }

  /** What `key` becomes in the objects that the code passes around. `argument` is where they are passed, if known. */
  passedKeys(key: string, objects: readonly Value[], argument?: ts.Node): Map<RenameTarget, string> {
    const isHere = (site: Site): boolean =>
      'holder' in site && site.holder
        ? objects.includes(site.holder)
        : argument !== undefined && isWithin(site.node, argument);
    // A StatsD call sends one metric, and its adapter stands between the code and a spy on the client.
    const isSentHere = ({ metric }: RenameTarget): boolean =>
      metric.declarations.some(({ library, calls }) => library.recordsByName && calls[0] === argument?.parent);
    return new Map(
      narrow(this.#changing.get(key) ?? [], isSentHere).flatMap((target) => {
        const sites = target.sites.filter(isHere);
        if (sites.length === 0 && !objects.some((object) => target.holders.has(object))) return [];
        const isEdited = !this.outcome.adapted.has(target) || sites.flatMap(nodesOf).some((one) => this.isEdited(one));
        return [[target, isEdited || isSentHere(target) ? (this.outcome.renamed.get(target) ?? key) : key]];
      }),
    );
  }

  /** What a string that the code passes as `argument` becomes, if it is a metric's name or the part after a prefix. */
  passedName(text: string, argument: ts.Expression): string | undefined {
    const origins = [unwrap(argument), ...this.flow.cellOf(argument).values.map(({ node }) => node)];
    for (const [target, to] of this.outcome.renamed) {
      if (target !== target.metric.name || !target.current.includes(text)) continue;
      const wholes = target.sites.flatMap((site) => ('text' in site ? site.text : []));
      const part = wholes.flatMap(within).find((one) => origins.includes(one.node) && staticValue(one) === text);
      if (part === undefined) continue;
      if (wholes.includes(part) && text === target.current) return to;
      const pieces = piecesOf(part).map((piece) => (piece.form === 'literal' ? this.#afterEdits(piece.node) : ''));
      return to.includes(pieces.join('')) ? pieces.join('') : to;
    }
    return undefined;
  }

  /** What the description of a metric becomes. It gains the unit that leaves the name. */
  descriptionOf(metric: MetricTargets): { from: string; to: string } | undefined {
    const from = this.codebase.scanned(metric)?.description ?? '';
    this.#editedLiterals ??= this.#findEditedLiterals();
    const to = this.#editedLiterals.get(from);
    return to === undefined || !this.names.has(metric.name.current) ? undefined : { from, to };
  }

  /** Whether code other than tests goes on spelling an old name, such as for a log event. */
  isStillSpelled(name: string): boolean {
    const { project } = this.codebase;
    return getOrInsert(this.#stillSpelled, name, () =>
      project.sources.some(({ tree }) => {
        if (!tree.text.includes(name) || project.isInTest(tree)) return false;
        const text = applyEdits(tree.text, this.editsIn(tree));
        const forms = [`'${name}'`, `"${name}"`, `\`${name}\``, `(${name}`, ` ${name}:`];
        return forms.some((form) => text.includes(form));
      }),
    );
  }

  /** Whether the rewrite of the code has dealt with a node, by editing it or by choosing to leave it. */
  isSite(node: ts.Node): boolean {
    return this.#sites.has(node);
  }

  isEdited(node: ts.Node): boolean {
    return this.editsAt(node).length > 0;
  }

  editsAt(node: ts.Node): Edit[] {
    const start = node.getStart();
    return this.editsIn(node.getSourceFile()).filter(
      (edit) => edit.start < node.end && Math.max(edit.end - 1, edit.start) >= start,
    );
  }

  editsIn(tree: ts.SourceFile): Edit[] {
    return this.outcome.edits.get(tree) ?? [];
  }

  #afterEdits(literal: Literal): string {
    const { start, end } = contentOf(literal);
    const inside = this.editsAt(literal).filter((edit) => edit.start >= start && edit.end <= end);
    const shifted = inside.map((edit) => ({ ...edit, start: edit.start - start, end: edit.end - start }));
    return inside.length === 0 ? literal.text : applyEdits(literal.getSourceFile().text.slice(start, end), shifted);
  }

  #findEditedLiterals(): Map<string, string> {
    const literals = [...this.outcome.edits].flatMap(([tree, edits]) =>
      unique(edits.map(({ start }) => innermostAt(tree, start))).filter(ts.isStringLiteralLike),
    );
    return new Map(literals.map((literal) => [literal.text, this.#afterEdits(literal)]));
  }
}

function nodesOf(site: Site): ts.Node[] {
  return 'text' in site ? within(site.text).map(({ node }) => node) : [site.node];
}

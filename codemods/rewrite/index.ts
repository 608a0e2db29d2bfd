// The rewriter turns requests to rename into edits. It first gathers the sites and the blockers of each name and key.
// Then it proposes edits for each request, and refuses requests until no two proposals disagree about a node.

import type { Value } from '../../core/analysis/flow/graph';
import type { Analysis } from '../../core/analysis/scan/analysis';
import type { MetricDeclaration } from '../../core/analysis/scan/metric-declaration';
import { followStores } from '../../core/analysis/scan/stores';
import { ts } from '../../core/analysis/source/compiler';
import { argumentsOf } from '../../core/analysis/source/syntax';
import { getOrInsert, groupBy } from '../../core/collections';
import { PREFIX } from '../../core/convention/prefix';
import { adaptationOf } from './adaptation';
import { AdapterEdits } from './adapter-edits';
import { AttributeObjects } from './attribute-objects';
import { CAUSES, inFileThat, type RenameBlocker } from './causes';
import { CodeEdits } from './code-edits';
import { addCopies } from './copies';
import type { CopiedKey } from './copy';
import { addHazards } from './hazards';
import { addSecondKey, keepEverywhere, removeFirstKey } from './key-edits';
import { removeItems } from './lists';
import { OtherUses } from './other-use';
import { Placements } from './placement';
import { type NodeClaim, Proposal } from './proposal';
import { blockersOf, type RenameTarget, RenameTargets } from './rename-targets';
import { type RequestedChange, type Task, Tasks } from './tasks';
import { TextEditor } from './text-edits';
import { renameProperty } from './tokens';
import { TypeSites } from './type-sites';
import { keepUnit } from './unit-edits';
import { findUnreadImporters } from './unread-importers';
import { removeUnused } from './unused';

export interface RewriteResult {
  readonly edits: CodeEdits;
  /** The requests that cannot be granted safely. */
  readonly blocked: ReadonlyMap<RenameTarget, readonly RenameBlocker[]>;
  /** The keys that an adapter translates, with why it is needed. */
  readonly adapted: ReadonlyMap<RenameTarget, readonly RenameBlocker[]>;
  /** The files that import the adapter from now on. */
  readonly importers: readonly ts.SourceFile[];
  /** Declarations that have no place for the unit that left their name. */
  readonly withoutUnit: ReadonlySet<MetricDeclaration>;
}

/** Changes names and keys in code: each at all its sites, or with an adapter for the rest, or at none. */
export class Rewriter {
  readonly targets: RenameTargets;
  readonly #texts: TextEditor;
  readonly #placements: Placements;
  readonly #withoutUnit = new Set<MetricDeclaration>();

  constructor(private readonly analysis: Analysis) {
    followStores(analysis);
    const targets = (this.targets = new RenameTargets(analysis));
    const uses = new OtherUses(analysis, targets.references);
    const importers = targets.keys.length === 0 ? [] : findUnreadImporters(analysis);
    const objects = new AttributeObjects(analysis, targets, uses, importers);
    addCopies(targets.keys, objects, analysis);
    objects.blockKeys(targets.keys);
    new TypeSites(targets, analysis.flow).addToTargets();
    addHazards(targets, importers, analysis);

    const stems = new Set(analysis.metrics.flatMap(({ stem }) => stem?.node ?? []));
    this.#texts = new TextEditor(analysis.flow, uses, stems);
    this.#placements = new Placements(analysis);
  }

  /** Groups of keys that share a place in the code, and so can only change together. */
  get sharedKeys(): RenameTarget[][] {
    const byNode = new Map<ts.Node, Set<RenameTarget>>();
    for (const target of this.targets.keys) {
      for (const node of target.nodes) getOrInsert(byNode, node, () => new Set()).add(target);
    }
    return [...byNode.values()].filter(({ size }) => size > 1).map((group) => [...group]);
  }

  canAdapt(target: RenameTarget): boolean {
    return adaptationOf(target, this.#placements, this.analysis) !== undefined;
  }

  /**
   * Refusing one request can make another one unsafe, so this goes round until all that remain agree.
   * The keys in each group of `joined` change together or not at all.
   */
  rewrite(
    requests: ReadonlyMap<RenameTarget, RequestedChange>,
    joined: readonly (readonly RenameTarget[])[],
  ): RewriteResult {
    const tasks = new Tasks(this.targets.all, requests, joined, (target) =>
      adaptationOf(target, this.#placements, this.analysis),
    );
    for (;;) {
      const pinned = this.#texts.pinned.size;
      const proposals = new Map(tasks.all.map((task) => [task, this.#propose(task)]));
      let refused = new Map([...proposals].flatMap(([task, { blocker }]) => (blocker ? [[task, blocker]] : [])));
      if (refused.size === 0 && pinned === this.#texts.pinned.size) refused = this.#settleDisputes(proposals);
      for (const [task, blocker] of refused) tasks.refuse(task, blocker);
      if (refused.size > 0 || pinned < this.#texts.pinned.size) continue;

      const edits = new CodeEdits();
      const importers = this.#editAdapters(tasks).writeTo(edits);
      this.#editSites([...proposals.values()], edits);
      return { edits, blocked: tasks.blocked, adapted: tasks.adapted, importers, withoutUnit: this.#withoutUnit };
    }
  }

  #propose(task: Task): Proposal {
    const { target, sites, request } = task;
    const proposal = new Proposal(target === target.metric.name ? target.current : undefined);
    if (request === undefined) keepEverywhere(sites, proposal);
    else if (request.action === 'add') addSecondKey(target, request.to, proposal);
    else if (request.action === 'remove') removeFirstKey(target, request.to, proposal);
    else if (request.action === 'rename') this.#rename(task, request, proposal);
    if (proposal.name !== undefined && request?.action !== 'follow')
      proposal.keepUnclaimed(target.metric.declarations.flatMap(nameArgumentsOf));
    return proposal;
  }

  #rename({ sites, target: { current, metric } }: Task, { to, unit }: RequestedChange, proposal: Proposal): void {
    const hidden = to.includes(PREFIX) && metric.declarations.find(({ prefixedElsewhere }) => prefixedElsewhere);
    if (hidden) proposal.block(hidden.place, CAUSES.hiddenPrefix);
    for (const site of sites) {
      if (site.form === 'property') proposal.edit(site.node, renameProperty(site.node, to));
      else if (site.form === 'copy') proposal.copy(site, [to]);
      else if (site.form === 'tag') this.#texts.changeTag(site.text, current, to, proposal);
      else this.#texts.change(site.text, to, proposal);
    }
    if (unit === undefined) return;
    for (const declared of metric.declarations) {
      if (!keepUnit(declared, unit, proposal, this.analysis)) this.#withoutUnit.add(declared);
    }
  }

  /**
   * An edit stands only if its file may change, and every task that needs the node wants the same of it. If two metrics
   * share `const KEYS = ['queue']` and only one may rename `queue`, that one is refused. Returns the refused tasks.
   */
  #settleDisputes(proposals: ReadonlyMap<Task, Proposal>): Map<Task, RenameBlocker> {
    const demands = new Map<ts.Node | CopiedKey, Set<string>>();
    for (const claim of [...proposals.values()].flatMap(({ claims }) => claims)) {
      getOrInsert(demands, claim.copied ?? claim.node, () => new Set()).add(demandOf(claim));
    }
    const refused: [Task, RenameBlocker][] = [];
    const constants: Value[] = [];
    for (const [task, { claims }] of proposals) {
      for (const { node, copied, constant } of claims.filter(changesSomething)) {
        const { offLimits } = this.analysis.project.sourceOf(node);
        if (offLimits === undefined && demands.get(copied ?? node)?.size === 1) continue;
        const cause = offLimits === undefined ? CAUSES.sharedCode : inFileThat(offLimits);
        if (constant === undefined) refused.push([task, { node, ...cause }]);
        else constants.push(constant);
      }
    }
    // Bypassing a constant may settle other disputes, so that comes first.
    for (const constant of constants) this.#texts.pinned.add(constant);
    return new Map(constants.length === 0 ? refused.reverse() : []);
  }

  #editAdapters(tasks: Tasks): AdapterEdits {
    const { project, flow } = this.analysis;
    const adapters = new AdapterEdits(flow, (node) => project.sourceOf(node).offLimits === undefined);
    const kept = groupBy(
      tasks.all.filter(({ request }) => request === undefined),
      ({ target }) => target,
    );
    for (const { name: targetOfName, keys, declarations } of this.targets.metrics) {
      const name = tasks.granted(targetOfName)?.to ?? targetOfName.current;
      for (const declared of name === targetOfName.current ? [] : declarations) adapters.rename(declared, name);
      for (const [old, target] of keys) {
        const request = tasks.granted(target);
        if (request?.action !== 'rename') continue;
        const keptNodes = new Set(kept.get(target)?.flatMap(({ sites }) => sites.map(({ node }) => node)));
        for (const declared of declarations) {
          const isNeeded = tasks.adapted.has(target) && mayGetOldKey(declared, target, keptNodes);
          const placement = isNeeded ? this.#placements.of(declared) : undefined;
          if (placement === undefined) adapters.remove(declared, name, old);
          else if (declared.sentKey(old) !== request.to) adapters.add(declared, name, placement, old, request.to);
        }
      }
    }
    return adapters;
  }

  #editSites(proposals: readonly Proposal[], result: CodeEdits): void {
    const claims = proposals.flatMap((proposal) => proposal.claims);
    for (const { node, edits } of claims) result.add(node.getSourceFile(), edits);

    const spellings = new Map(
      claims.flatMap(({ copied, spellings: keys }) => (copied && keys ? [[copied, keys]] : [])),
    );
    for (const copy of new Set([...spellings.keys()].map((copied) => copied.copy))) {
      result.add(copy.node.getSourceFile(), [copy.edit(spellings)]);
    }
    const removed = new Set(claims.filter(({ removes }) => removes).map(({ node }) => node));
    for (const object of new Set([...removed].map(({ parent }) => parent))) {
      if (ts.isObjectLiteralExpression(object))
        result.add(object.getSourceFile(), removeItems(object.properties, removed));
    }
    const dropped = proposals.flatMap((proposal) => proposal.dropped);
    for (const { tree, edits } of removeUnused(dropped, this.analysis.flow)) result.add(tree, edits);
  }
}

/** The `name` in a helper's `statsd.increment(name)`. It spells no part of a name, but an edit of it would change all. */
function nameArgumentsOf({ makers }: MetricDeclaration): ts.Node[] {
  return makers.flatMap(({ calls, shape }) => argumentsOf(calls[0])[shape.name.argument] ?? []).filter(ts.isIdentifier);
}

/** An instrument can be reached from anywhere, while a StatsD call sends only the tags that it is given. */
function mayGetOldKey(declared: MetricDeclaration, target: RenameTarget, kept: ReadonlySet<ts.Node>): boolean {
  if (!declared.library.recordsByName || declared.shape.timedFunction !== undefined) return true;
  return declared.keys.some(({ node }) => kept.has(node)) || blockersOf(target, declared).length > 0;
}

function changesSomething({ edits, removes, spellings }: NodeClaim): boolean {
  return edits.length > 0 || removes === true || spellings !== undefined;
}

/** Equal for claims that agree. A target that wants two things of one node disputes with itself. */
function demandOf({ edits, removes, spellings }: NodeClaim): string {
  return removes ? 'remove' : JSON.stringify(spellings ?? edits);
}

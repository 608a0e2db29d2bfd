import { ts } from 'ts-morph';
import { groupBy, remember } from '../../core/collections';
import { LIBRARIES } from '../../core/libraries/table';
import { PREFIX } from '../../core/convention/prefix';
import type { Value } from '../../core/analysis/flow/graph';
import type { Analysis } from '../../core/analysis/scan/analysis';
import type { Declared } from '../../core/analysis/scan/metric-declaration';
import { followStores } from '../../core/analysis/scan/stores';
import { adaptationOf } from './adaptation';
import { AdapterEdits } from './adapter-edits';
import { CAUSES, type Hindrance, inFileThat } from './causes';
import { CodeEdits } from './code-edits';
import { addCopies } from './copies';
import type { CopiedKey } from './copy';
import { editExpectations } from './expectations';
import { addHazards } from './hazards';
import { addSecondKey, keepEverywhere, removeFirstKey } from './key-edits';
import { removeItems } from './lists';
import { addObjectSites, withCopies } from './object-sites';
import { OtherUses } from './other-use';
import { Placements } from './placement';
import { type Claim, Proposal } from './proposal';
import { obstaclesTo, type Subject, Subjects } from './rename-targets';
import { type Task, Tasks, type Wish } from './tasks';
import { TextEditor } from './text-edits';
import { renameProperty } from './tokens';
import { TypeSites } from './type-sites';
import { keepUnit } from './unit-edits';
import { removeUnused } from './unused';

export interface Outcome {
  readonly edits: CodeEdits;
  /** The wishes that cannot be granted safely. */
  readonly blocked: ReadonlyMap<Subject, readonly Hindrance[]>;
  /** The keys that an adapter translates, with why it is needed. */
  readonly adapted: ReadonlyMap<Subject, readonly Hindrance[]>;
  /** The files that import the adapter from now on. */
  readonly importers: readonly ts.SourceFile[];
  /** Declarations that have no place for the unit that left their name. */
  readonly withoutUnit: ReadonlySet<Declared>;
}

/** Changes names and keys in code: each at all its sites, or with an adapter for the rest, or at none. */
export class Rewriter {
  readonly subjects: Subjects;
  readonly #texts: TextEditor;
  readonly #placements: Placements;
  readonly #withoutUnit = new Set<Declared>();

  constructor(private readonly analysis: Analysis) {
    followStores(analysis);
    const subjects = (this.subjects = new Subjects(analysis));
    const uses = new OtherUses(analysis, subjects.references);
    addCopies(subjects.keys, uses, analysis);
    for (const subject of subjects.keys) {
      subject.holders = withCopies(
        subject.sites.flatMap((site) => ('holder' in site && site.holder) || []),
        analysis,
      );
    }
    const holders = new Set(subjects.keys.flatMap((subject) => [...subject.holders]));
    for (const subject of subjects.keys) addObjectSites(subject, holders, uses, analysis);
    new TypeSites(subjects, analysis.flow).addToSubjects();
    addHazards(subjects, analysis);

    const stems = new Set(analysis.metrics.flatMap(({ stem }) => stem?.node ?? []));
    this.#texts = new TextEditor(analysis.flow, uses, stems);
    this.#placements = new Placements(analysis);
  }

  /** Groups of keys that share a place in the code, and so can only change together. */
  get sharedKeys(): Subject[][] {
    const byNode = new Map<ts.Node, Set<Subject>>();
    for (const subject of this.subjects.keys) {
      for (const node of subject.nodes) remember(byNode, node, () => new Set()).add(subject);
    }
    return [...byNode.values()].filter(({ size }) => size > 1).map((group) => [...group]);
  }

  canAdapt(subject: Subject): boolean {
    return adaptationOf(subject, this.#placements, this.analysis) !== undefined;
  }

  /**
   * Refusing one wish can make another one unsafe, so this goes round until all that remain agree.
   * The keys in each group of `joined` change together or not at all.
   */
  rewrite(wishes: ReadonlyMap<Subject, Wish>, joined: readonly (readonly Subject[])[]): Outcome {
    const tasks = new Tasks(this.subjects.all, wishes, joined, (subject) =>
      adaptationOf(subject, this.#placements, this.analysis),
    );
    for (;;) {
      const pinned = this.#texts.pinned.size;
      const proposals = new Map(tasks.all.map((task) => [task, this.#propose(task)]));
      let refused = new Map([...proposals].flatMap(([task, { hindrance }]) => (hindrance ? [[task, hindrance]] : [])));
      if (refused.size === 0 && pinned === this.#texts.pinned.size) refused = this.#settleDisputes(proposals);
      for (const [task, hindrance] of refused) tasks.refuse(task, hindrance);
      if (refused.size > 0 || pinned < this.#texts.pinned.size) continue;

      const edits = new CodeEdits();
      const importers = this.#editAdapters(tasks).writeTo(edits);
      this.#editSites([...proposals.values()], edits);
      editExpectations(this.subjects, (subject) => tasks.renamed(subject), this.analysis, edits);
      return { edits, blocked: tasks.blocked, adapted: tasks.adapted, importers, withoutUnit: this.#withoutUnit };
    }
  }

  #propose(task: Task): Proposal {
    const { subject, sites, wish } = task;
    const proposal = new Proposal();
    if (wish === undefined) keepEverywhere(sites, proposal);
    else if (wish.action === 'add') addSecondKey(subject, wish.to, proposal);
    else if (wish.action === 'remove') removeFirstKey(subject, wish.to, proposal);
    else if (wish.action === 'rename') this.#rename(task, wish, proposal);
    return proposal;
  }

  #rename({ sites, subject: { current, metric } }: Task, { to, unit }: Wish, proposal: Proposal): void {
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

  /** An edit stands only if its file may change, and every task that needs the node wants the same of it. */
  #settleDisputes(proposals: ReadonlyMap<Task, Proposal>): Map<Task, Hindrance> {
    const demands = new Map<ts.Node | CopiedKey, Set<string>>();
    for (const claim of [...proposals.values()].flatMap(({ claims }) => claims)) {
      remember(demands, claim.copied ?? claim.node, () => new Set()).add(demandOf(claim));
    }
    const refused: [Task, Hindrance][] = [];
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
      tasks.all.filter(({ wish }) => wish === undefined),
      ({ subject }) => subject,
    );
    for (const { name: subjectOfName, keys, declarations } of this.subjects.metrics) {
      const name = tasks.granted(subjectOfName)?.to ?? subjectOfName.current;
      for (const declared of name === subjectOfName.current ? [] : declarations) adapters.rename(declared, name);
      for (const [old, subject] of keys) {
        const wish = tasks.granted(subject);
        if (wish?.action !== 'rename') continue;
        const keptNodes = new Set(kept.get(subject)?.flatMap(({ sites }) => sites.map(({ node }) => node)));
        for (const declared of declarations) {
          const isNeeded = tasks.adapted.has(subject) && mayGetOldKey(declared, subject, keptNodes);
          const placement = isNeeded ? this.#placements.of(declared) : undefined;
          if (placement === undefined) adapters.remove(declared, name, old);
          else if (declared.sentKey(old) !== wish.to) adapters.add(declared, name, placement, old, wish.to);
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

/** An instrument can be reached from anywhere, while a StatsD call sends only the tags that it is given. */
function mayGetOldKey(declared: Declared, subject: Subject, kept: ReadonlySet<ts.Node>): boolean {
  if (!LIBRARIES[declared.shape.library].recordsByName) return true;
  return declared.keys.some(({ node }) => kept.has(node)) || obstaclesTo(subject, declared).length > 0;
}

function changesSomething({ edits, removes, spellings }: Claim): boolean {
  return edits.length > 0 || removes === true || spellings !== undefined;
}

/** Equal for claims that agree. A subject that wants two things of one node disputes with itself. */
function demandOf({ edits, removes, spellings }: Claim): string {
  return removes ? 'remove' : JSON.stringify(spellings ?? edits);
}

import { ts } from 'ts-morph';
import { remember } from '../../convention/collections';
import type { Edit } from '../../files/edits';
import type { Value } from '../../analysis/flow/graph';
import type { Analysis } from '../../analysis/scan/analysis';
import type { Blocker, Declared } from '../../analysis/scan/declared';
import { followStores } from '../../analysis/scan/stores';
import { within } from '../../analysis/scan/text';
import { addCopies, type CopiedKey } from './copies';
import { addHazards } from './hazards';
import { addSecondKey, keepEverywhere, removeFirstKey } from './key-edits';
import { removeItems } from './lists';
import { addObjectSites, withCopies } from './object-sites';
import { OtherUses } from './other-use';
import { type Claim, Proposal } from './proposal';
import { type Subject, Subjects } from './subjects';
import { TextEditor } from './text-edits';
import { renameProperty } from './tokens';
import { TypeSites } from './type-sites';
import { keepUnit } from './unit-edits';
import { removeUnused } from './unused';

/** `add` writes the key `to` beside the subject; `remove` takes the subject away from beside `to`. */
export interface Wish {
  readonly action: 'rename' | 'add' | 'remove';
  readonly to: string;
  /** A unit that leaves a name. */
  readonly unit?: string;
}

export class CodeEdits extends Map<ts.SourceFile, Edit[]> {
  add(tree: ts.SourceFile, edits: readonly Edit[]): void {
    if (edits.length > 0) remember(this, tree, () => []).push(...edits);
  }
}

export interface Outcome {
  readonly edits: CodeEdits;
  /** The wishes that cannot be granted safely. */
  readonly blocked: ReadonlyMap<Subject, Blocker>;
  /** Declarations that have no place for the unit that left their name. */
  readonly withoutUnit: ReadonlySet<Declared>;
}

/** Changes names and keys in code: each at all its sites, or at none. */
export class Rewriter {
  readonly subjects: Subjects;
  readonly #texts: TextEditor;
  readonly #withoutUnit = new Set<Declared>();

  constructor(private readonly analysis: Analysis) {
    followStores(analysis);
    const subjects = (this.subjects = new Subjects(analysis));
    const uses = new OtherUses(analysis, subjects.references);
    addCopies(subjects.keys, uses, analysis);
    for (const subject of subjects.keys) {
      subject.holders = withCopies(
        [...subject.spelled].flatMap(({ holder }) => holder ?? []),
        analysis,
      );
    }
    const holders = new Set(subjects.keys.flatMap((subject) => [...subject.holders]));
    for (const subject of subjects.keys) addObjectSites(subject, holders, uses, analysis);
    new TypeSites(subjects, analysis.flow).addToSubjects();
    addHazards(subjects, analysis);

    const shared = analysis.metrics.flatMap(({ text, hasSiblings }) => (text && hasSiblings ? within(text) : []));
    const stems = new Set(shared.filter(({ form }) => form === 'argument').map(({ node }) => node));
    this.#texts = new TextEditor(analysis.flow, uses, stems);
  }

  /** Groups of keys that share a place in the code, and so can only change together. */
  get sharedKeys(): Subject[][] {
    const byNode = new Map<ts.Node, Set<Subject>>();
    for (const subject of this.subjects.keys) {
      const nodes = subject.sites.flatMap((site) =>
        'text' in site ? within(site.text).map(({ node }) => node) : [site.node],
      );
      for (const node of nodes) remember(byNode, node, () => new Set()).add(subject);
    }
    return [...byNode.values()].filter(({ size }) => size > 1).map((group) => [...group]);
  }

  /** Refusing one wish can make another one unsafe, so this goes round until all that remain agree. */
  rewrite(wishes: ReadonlyMap<Subject, Wish>): Outcome {
    const blocked = new Map<Subject, Blocker>();
    for (;;) {
      const settled = blocked.size + this.#texts.pinned.size;
      const proposals = new Map(
        this.subjects.all.map((subject) => [
          subject,
          this.#propose(subject, blocked.has(subject) ? undefined : wishes.get(subject)),
        ]),
      );
      for (const [subject, { blocker }] of proposals) if (blocker !== undefined) blocked.set(subject, blocker);
      if (settled === blocked.size + this.#texts.pinned.size) this.#settleDisputes(proposals, blocked);
      if (settled === blocked.size + this.#texts.pinned.size) {
        return { edits: this.#editsOf([...proposals.values()]), blocked, withoutUnit: this.#withoutUnit };
      }
    }
  }

  #propose(subject: Subject, wish: Wish | undefined): Proposal {
    const proposal = new Proposal();
    if (wish !== undefined) proposal.blocker = subject.blocker;
    if (wish === undefined) keepEverywhere(subject, proposal);
    else if (wish.action === 'add') addSecondKey(subject, wish.to, proposal);
    else if (wish.action === 'remove') removeFirstKey(subject, wish.to, proposal);
    else this.#rename(subject, wish, proposal);
    return proposal;
  }

  #rename({ sites, current, metric }: Subject, { to, unit }: Wish, proposal: Proposal): void {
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

  /** An edit stands only if its file may change, and every subject that needs the node wants the same of it. */
  #settleDisputes(proposals: ReadonlyMap<Subject, Proposal>, blocked: Map<Subject, Blocker>): void {
    const demands = new Map<ts.Node | CopiedKey, Set<string>>();
    for (const claim of [...proposals.values()].flatMap(({ claims }) => claims)) {
      remember(demands, claim.copied ?? claim.node, () => new Set()).add(demandOf(claim));
    }
    const refused: [Subject, Blocker][] = [];
    const constants: Value[] = [];
    for (const [subject, { claims }] of proposals) {
      for (const { node, copied, constant } of claims.filter(changesSomething)) {
        const { offLimits } = this.analysis.project.sourceOf(node);
        if (offLimits === undefined && demands.get(copied ?? node)?.size === 1) continue;
        const reason = offLimits
          ? `it is spelled here too, and this file ${offLimits}`
          : 'the code here also serves something that does not change in the same way';
        if (constant === undefined) refused.push([subject, { node, reason }]);
        else constants.push(constant);
      }
    }
    // Bypassing a constant may settle other disputes, so that comes first.
    for (const constant of constants) this.#texts.pinned.add(constant);
    if (constants.length === 0) for (const [subject, blocker] of refused.reverse()) blocked.set(subject, blocker);
  }

  #editsOf(proposals: readonly Proposal[]): CodeEdits {
    const result = new CodeEdits();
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
    return result;
  }
}

function changesSomething({ edits, removes, spellings }: Claim): boolean {
  return edits.length > 0 || removes === true || spellings !== undefined;
}

/** Equal for claims that agree. A subject that wants two things of one node disputes with itself. */
function demandOf({ edits, removes, spellings }: Claim): string {
  return removes ? 'remove' : JSON.stringify(spellings ?? edits);
}

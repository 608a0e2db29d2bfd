// Decides whether a key may be edited in an object that is built away from the metric's call. It may not if anything
// besides the metric can see the key: other code, a declared type, a test, or code that is not read at all.
//
//   function note(labels: Labels) { histogram.record(1, labels); }
//   note({ tank });   // `Labels` spells `tank`, so the object stays, and `record` gets a copy (see copies.ts)

import type { Annotation } from '../../core/analysis/flow/flow';
import { ANY_KEY, type Cell, type Value } from '../../core/analysis/flow/graph';
import { reach, readersOf } from '../../core/analysis/flow/reach';
import type { Analysis } from '../../core/analysis/scan/analysis';
import { maySpellKeys, typesOfMember } from '../../core/analysis/scan/typed-keys';
import { ts } from '../../core/analysis/source/compiler';
import { dottedPath, isCall, keyText, namesReadFrom, outermost } from '../../core/analysis/source/syntax';
import { getOrInsert, groupBy } from '../../core/collections';
import { CAUSES, type RenameBlocker } from './causes';
import type { OtherUses } from './other-use';
import { isOverruled } from './overrule';
import type { RenameTarget, RenameTargets } from './rename-targets';
import type { UnreadImporter } from './unread-importers';

/** How many objects around an object of attributes are searched for a type that describes it. */
const MAX_NESTING = 3;

export class AttributeObjects {
  readonly #annotations: ReadonlyMap<Cell, readonly Annotation[]>;
  readonly #types = new Map<Value, readonly ts.Node[]>();
  readonly #observers = new Map<Value, RenameBlocker | undefined>();
  /** The places where the scan found a key of some metric. */
  readonly #keySites: ReadonlySet<ts.Node>;
  /** The calls that are given a metric's name. Such a call is the recording, as far as its caller can tell. */
  readonly #namingCalls: ReadonlySet<ts.Node>;

  constructor(
    private readonly analysis: Analysis,
    targets: RenameTargets,
    private readonly uses: OtherUses,
    private readonly importers: readonly UnreadImporter[],
  ) {
    this.#annotations = groupBy(analysis.flow.annotations, ({ cell }) => cell);
    this.#keySites = new Set(targets.keys.flatMap(({ sites }) => sites.map(({ node }) => node)));
    this.#namingCalls = new Set(targets.metrics.flatMap(({ name }) => name.nodes.map(({ parent }) => parent)));
  }

  /** The objects among `values`, and all that get their keys through a spread or `Object.assign`. */
  withDerived(values: Iterable<Value>): Set<Value> {
    const { flow, isFinal } = this.analysis;
    const objects = new Set([...values].filter(({ kind }) => kind === 'object'));
    for (const object of objects) {
      for (const { parent } of readersOf(object, isFinal)) {
        const isAssigned = isCall(parent) && dottedPath(parent.expression) === 'Object.assign';
        const into = ts.isSpreadAssignment(parent) ? parent.parent : isAssigned ? parent : undefined;
        const derived = into === undefined ? [] : flow.cellOf(into).values;
        for (const value of derived) if (value.kind === 'object') objects.add(value);
      }
    }
    return objects;
  }

  /** Why an object must keep a key. None if the key may be edited in it. */
  blockerOf(object: Value, key: string): RenameBlocker | undefined {
    const observer = getOrInsert(this.#observers, object, () => this.#observerOf(object));
    if (observer !== undefined) return observer;
    const names = readersOf(object, this.analysis.isFinal).flatMap(namesReadFrom);
    const read = names.find((name) => keyText(name) === key && !this.#keySites.has(name) && !isOverruled(name));
    return read && { node: read, ...CAUSES.keyRead };
  }

  /** Blocks each key that would still be edited in an object that must keep it. Copies must have been added before. */
  blockKeys(targets: readonly RenameTarget[]): void {
    for (const target of targets) {
      target.holders = this.withDerived(target.sites.flatMap((site) => ('holder' in site && site.holder) || []));
    }
    const all = new Set(targets.flatMap(({ holders }) => [...holders]));
    for (const target of targets) {
      for (const object of target.holders) {
        const blocker = this.blockerOf(object, target.current);
        if (blocker !== undefined) target.block(blocker.node, blocker);
        for (const node of this.#sharedWrites(object, target.current, all)) target.block(node, CAUSES.sharedProperty);
      }
    }
  }

  /** `labels.status = 200` is a site of the key, unless `labels` can also be an object that is not among `objects`. */
  #sharedWrites(object: Value, key: string, objects: ReadonlySet<Value>): ts.Node[] {
    const isShared = ({ values }: Cell): boolean =>
      values.some((value) => value.kind !== 'primitive' && !objects.has(value));
    const readers = reach(object, this.analysis.isFinal)
      .cells.filter(isShared)
      .flatMap((cell) => cell.readers);
    return readers
      .flatMap((reader) => namesReadFrom(outermost(reader)))
      .filter((name) => keyText(name) === key && this.#keySites.has(name));
  }

  /** The importer that can pass its own objects to a parameter which this one is passed to. */
  unreadImporterOf(object: Value): UnreadImporter | undefined {
    const cells = this.importers.length === 0 ? [] : reach(object, this.analysis.isFinal).cells;
    return this.importers.find(({ parameters }) => cells.some((cell) => parameters.has(cell)));
  }

  /** The declared types that describe a value: its own, and the members for it in the types of what holds it. */
  typesOf(value: Value, depth = 0): readonly ts.Node[] {
    if (depth > MAX_NESTING) return [];
    const { flow, isFinal } = this.analysis;
    return getOrInsert(this.#types, value, () =>
      reach(value, isFinal).cells.flatMap((cell): readonly ts.Node[] => {
        const { owner, key = ANY_KEY, declaration } = cell;
        const own = this.#annotations.get(cell)?.map(({ type }) => type);
        if (own !== undefined || isFinal(cell)) return own ?? [];
        if (owner?.kind === 'object' || owner?.kind === 'array') {
          return this.typesOf(owner, depth + 1).flatMap((type) => typesOfMember(type, key, flow));
        }
        // A parameter or a result without a type of its own takes one from the type of its function.
        const around =
          declaration && flow.functions.get(ts.isParameter(declaration) ? declaration.parent : declaration);
        return around?.result === cell || around?.parameters.includes(cell) ? this.typesOf(around, depth + 1) : [];
      }),
    );
  }

  /** What sees all the keys of an object. A type comes first, because it leaves the least to edit beside an adapter. */
  #observerOf(object: Value): RenameBlocker | undefined {
    const type = this.typesOf(object).find((node) => maySpellKeys(node, this.analysis.flow) && !isOverruled(node));
    if (type !== undefined) return { node: type, ...CAUSES.typedObject };
    const importer = this.unreadImporterOf(object);
    if (importer !== undefined) return importer.blocker;
    const other = this.uses.of(object);
    if (other !== undefined) return { node: other, ...CAUSES.sharedObject };
    const inTest = this.#useInTest(object);
    return inTest && { node: inTest, ...CAUSES.seenByTest };
  }

  /** Where a test passes the object to the code that it tests, or gets it from that code. */
  #useInTest(object: Value): ts.Node | undefined {
    const { node } = object;
    const { project, isFinal } = this.analysis;
    if (node === undefined || this.#namingCalls.has(outermost(node).parent)) return undefined;
    const readers = readersOf(object, isFinal);
    if (!project.isInTest(node)) return readers.find((reader) => project.isInTest(reader) && !isOverruled(reader));
    return readers.some((reader) => !project.isInTest(reader)) && !isOverruled(node) ? node : undefined;
  }
}

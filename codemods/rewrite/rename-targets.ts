// The things that can be renamed: each metric's name and each of its keys, with the sites that spell them.

import type { Value } from '../../core/analysis/flow/graph';
import type { Analysis } from '../../core/analysis/scan/analysis';
import type { KeyBlocker, KeySite, MetricDeclaration, Spelled } from '../../core/analysis/scan/metric-declaration';
import { within } from '../../core/analysis/scan/text';
import type { ts } from '../../core/analysis/source/compiler';
import { keyText } from '../../core/analysis/source/syntax';
import { getOrInsert, unique } from '../../core/collections';
import type { Spelling } from '../../core/convention/metric-name';
import { LIBRARIES } from '../../core/libraries/table';
import { type Cause, CAUSES, type RenameBlocker } from './causes';
import type { CopiedKey } from './copy';
import { isOverruled } from './overrule';

/** A place that spells a name or a key, or a copy that takes the key from `original` and leaves that as it is. */
export type Site = Spelled | CopySite;

export interface CopySite {
  readonly form: 'copy';
  readonly node: ts.Node;
  readonly copied: CopiedKey;
  readonly original: Spelled;
  /** The object that the copy is spread into, unless that is written in the metric's call. */
  readonly holder: Value | undefined;
}

/** The name of a metric, or one of its keys: what changes at all its sites or at none. */
export class RenameTarget {
  readonly #others: Site[] = [];
  /** The sites that read a key as it is sent, so that no adapter can stand in for editing them. */
  readonly readBacks: Site[] = [];
  /** Why edits alone cannot change it. */
  readonly blockers: RenameBlocker[] = [];
  /** Whether a type spells it. */
  isTyped = false;
  /** The key that an adapter sends in its place. */
  adaptedTo: string | undefined;
  /** The sites of a key that the scan found, apart from those that a copy stands in for. */
  readonly spelled = new Set<KeySite>();
  /** The objects in which a key changes. */
  holders: ReadonlySet<Value> = new Set();

  constructor(
    readonly metric: MetricTargets,
    /** The name or the key, as it is now. */
    readonly current: string,
  ) {}

  get sites(): Site[] {
    return [...this.spelled, ...this.#others, ...this.readBacks];
  }

  /** The code that its sites are made of. */
  get nodes(): ts.Node[] {
    return this.sites.flatMap((site) => ('text' in site ? within(site.text).map(({ node }) => node) : [site.node]));
  }

  add(site: Site): void {
    this.#others.push(site);
  }

  block(node: RenameBlocker['node'], cause: Cause): void {
    if ('file' in node || !isOverruled(node)) this.blockers.push({ ...cause, node });
  }

  copy(original: KeySite, copied: CopiedKey, holder: Value | undefined): void {
    this.spelled.delete(original);
    this.add({ form: 'copy', node: copied.copy.node, copied, original, holder });
  }
}

/** All the declarations of one name. */
export class MetricTargets {
  readonly declarations: MetricDeclaration[] = [];
  readonly name: RenameTarget;
  readonly keys = new Map<string, RenameTarget>();

  constructor(name: string) {
    this.name = new RenameTarget(this, name);
  }

  /** The keys as they leave the process, after any adapter. */
  get sentKeys(): string[] {
    return unique([...this.keys.values()].map(({ current, adaptedTo }) => adaptedTo ?? current));
  }
}

export class RenameTargets {
  readonly #byName = new Map<string | MetricDeclaration, MetricTargets>();

  constructor({ metrics, project }: Analysis) {
    for (const declared of metrics) this.#add(declared);
    for (const metric of this.metrics) addAdapters(metric);
    for (const declared of metrics) {
      for (const node of declared.readBacks) {
        // A test that cannot be edited is listed, and holds nothing back.
        if (project.isInTest(node) && project.sourceOf(node).offLimits !== undefined) continue;
        this.of(declared)
          .keys.get(keyText(node) ?? '')
          ?.readBacks.push({ form: 'property', node });
      }
      for (const target of this.of(declared).keys.values()) {
        for (const { node, reason, remedy = 'Spell out the keys here' } of blockersOf(target, declared))
          target.block(node, { reason, remedy, keeps: 'use' });
      }
    }
  }

  get metrics(): MetricTargets[] {
    return [...this.#byName.values()];
  }

  get keys(): RenameTarget[] {
    return this.metrics.flatMap(({ keys }) => [...keys.values()]);
  }

  get all(): RenameTarget[] {
    return [...this.metrics.map(({ name }) => name), ...this.keys];
  }

  /** The references to constants in all the names and keys. */
  get references(): Set<ts.Node> {
    const texts = this.all.flatMap(({ sites }) => sites.flatMap((site) => ('text' in site ? within(site.text) : [])));
    return new Set(texts.filter(({ form }) => form === 'reference').map(({ node }) => node));
  }

  find(name: string, spelling: Spelling): MetricTargets | undefined {
    return this.#byName.get(`${spelling} ${name}`);
  }

  /** A declaration whose name is not known gets an entry of its own, since it may share code with others. */
  of(declared: MetricDeclaration): MetricTargets {
    const { name, shape } = declared;
    const id = name === undefined ? declared : `${LIBRARIES[shape.library].spelling} ${name.value}`;
    return getOrInsert(this.#byName, id, () => new MetricTargets(name?.value ?? ''));
  }

  #add(declared: MetricDeclaration): void {
    const metric = this.of(declared);
    const { text, mentions, nameBlocker } = declared;
    metric.declarations.push(declared);
    if (text !== undefined) metric.name.add({ form: 'text', node: text.node, text });
    for (const site of mentions) metric.name.add(site);
    if (nameBlocker !== undefined) metric.name.block(nameBlocker.node, { remedy: 'Rename it by hand', ...nameBlocker });

    for (const site of declared.keys) {
      getOrInsert(metric.keys, site.key, () => new RenameTarget(metric, site.key)).spelled.add(site);
    }
    for (const old of declared.adapters.flatMap(({ keys }) => [...keys.keys()])) {
      getOrInsert(metric.keys, old, () => new RenameTarget(metric, old));
    }
  }
}

/** What the scan found in the way of renaming a key of one declaration. */
export function blockersOf({ current }: RenameTarget, { keyBlockers }: MetricDeclaration): KeyBlocker[] {
  return keyBlockers.filter(({ key = current }) => key === current);
}

/** A key counts as adapted unless some declaration of the metric still sends it. */
function addAdapters({ declarations, keys }: MetricTargets): void {
  for (const { call, keys: table } of declarations.flatMap(({ adapters }) => adapters)) {
    for (const [old, key] of table) {
      const target = keys.get(old);
      const sends = (declared: MetricDeclaration): boolean =>
        declared.sentKey(old) === old && declared.keys.some((site) => site.key === old);
      if (target !== undefined && !declarations.some(sends)) target.adaptedTo = key;
      if (declarations.some(({ listed }) => listed?.open)) target?.block(call, CAUSES.openList);
      keys.get(key)?.block(call, CAUSES.adapterTarget);
    }
  }
}

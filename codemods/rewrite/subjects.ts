import type { ts } from 'ts-morph';
import { remember } from '../../convention/collections';
import { LIBRARIES } from '../../convention/libraries';
import type { Spelling } from '../../convention/metric-name';
import type { Value } from '../../analysis/flow/graph';
import type { Analysis } from '../../analysis/scan/analysis';
import type { Blocker, Declared, KeySite, Spelled } from '../../analysis/scan/declared';
import { within } from '../../analysis/scan/text';
import type { CopiedKey } from './copies';

/** A place that spells a name or a key, or a copy that takes the key from `original` and leaves that as it is. */
export type Site =
  Spelled | { readonly form: 'copy'; readonly node: ts.Node; readonly copied: CopiedKey; readonly original: Spelled };

/** The name of a metric, or one of its keys: what changes at all its sites or at none. */
export class Subject {
  readonly #others: Site[] = [];
  /** The first reason that was found why it cannot change. */
  blocker: Blocker | undefined;
  /** The sites of a key that the scan found, apart from those that a copy stands in for. */
  readonly spelled = new Set<KeySite>();
  /** The objects in which a key changes. */
  holders: ReadonlySet<Value> = new Set();

  constructor(
    readonly metric: MetricSubjects,
    /** The name or the key, as it is now. */
    readonly current: string,
  ) {}

  get sites(): Site[] {
    return [...this.spelled, ...this.#others];
  }

  add(site: Site): void {
    this.#others.push(site);
  }

  block(node: ts.Node, reason: string): void {
    this.blocker ??= { node, reason };
  }

  copy(original: KeySite, copied: CopiedKey): void {
    this.spelled.delete(original);
    this.add({ form: 'copy', node: copied.copy.node, copied, original });
  }
}

/** All the declarations of one name. */
export class MetricSubjects {
  readonly declarations: Declared[] = [];
  readonly name: Subject;
  readonly keys = new Map<string, Subject>();

  constructor(name: string) {
    this.name = new Subject(this, name);
  }
}

export class Subjects {
  readonly #byName = new Map<string | Declared, MetricSubjects>();

  constructor({ metrics }: Analysis) {
    for (const declared of metrics) this.#add(declared);
    for (const declared of metrics) {
      for (const { node, reason, blocks } of declared.obstacles) {
        for (const [key, subject] of this.of(declared).keys) if (blocks(key)) subject.block(node, reason);
      }
    }
  }

  get metrics(): MetricSubjects[] {
    return [...this.#byName.values()];
  }

  get keys(): Subject[] {
    return this.metrics.flatMap(({ keys }) => [...keys.values()]);
  }

  get all(): Subject[] {
    return [...this.metrics.map(({ name }) => name), ...this.keys];
  }

  /** The references to constants in all the names and keys. */
  get references(): Set<ts.Node> {
    const texts = this.all.flatMap(({ sites }) => sites.flatMap((site) => ('text' in site ? within(site.text) : [])));
    return new Set(texts.filter(({ form }) => form === 'reference').map(({ node }) => node));
  }

  find(name: string, spelling: Spelling): MetricSubjects | undefined {
    return this.#byName.get(`${spelling} ${name}`);
  }

  /** A declaration whose name is not known gets an entry of its own, since it may share code with others. */
  of(declared: Declared): MetricSubjects {
    const { name, shape } = declared;
    const id = name === undefined ? declared : `${LIBRARIES[shape.library].spelling} ${name.value}`;
    return remember(this.#byName, id, () => new MetricSubjects(name?.value ?? ''));
  }

  #add(declared: Declared): void {
    const metric = this.of(declared);
    const { text, mentions, nameObstacle } = declared;
    metric.declarations.push(declared);
    if (text !== undefined) metric.name.add({ form: 'text', node: text.node, text });
    for (const site of mentions) metric.name.add(site);
    metric.name.blocker ??= nameObstacle;

    for (const site of declared.keys) {
      remember(metric.keys, site.key, () => new Subject(metric, site.key)).spelled.add(site);
    }
  }
}

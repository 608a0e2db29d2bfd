import { isControlKey } from '../../core/libraries/table';
import { isLocal, localOr, type EsNode, type TracedValue, writtenKey } from '../tracing/nodes';
import { isStatic } from '../tracing/text';
import type { ObjectEntry, Tracer } from '../tracing/model';
import type { AttributeMention, TracedInstrument } from './model';

/** Reads attribute keys, in each form that code gives them, into one instrument. */
export class KeyReader {
  readonly #tracer: Tracer;
  readonly #instrument: TracedInstrument;
  /** Where a key is reported if another file spells it. */
  readonly #near: EsNode;

  constructor(tracer: Tracer, instrument: TracedInstrument, near: EsNode) {
    this.#tracer = tracer;
    this.#instrument = instrument;
    this.#near = near;
  }

  /** `{ key: value }`. */
  object(object: TracedValue, role: AttributeMention['role'] = 'recorded'): void {
    const sink = this.#sink(object);
    const { items, open } = this.#tracer.entries(object);
    for (const entry of items) this.#entry(entry, role, sink);
    if (!open) return;

    this.#instrument.open = true;
    const typed = this.#tracer.types?.keysOf(object) ?? [];
    for (const key of typed) if (!items.some((entry) => entry.key === key)) this.#add({ key, role, node: sink });
  }

  /** `['key']`. Gives the keys in their order. */
  array(array: TracedValue): (string | undefined)[] {
    const sink = this.#sink(array);
    const { items, open } = this.#tracer.elements(array);
    this.#instrument.open ||= open;
    return items.map((element) => this.string(element, 'declared', sink));
  }

  /** `'key'`. */
  string(value: TracedValue, role: AttributeMention['role'], near: EsNode = this.#near): string | undefined {
    const key = this.#tracer.text(value);
    const [source = value] = this.#tracer.sources(value);
    if (key === undefined) this.#instrument.open = true;
    else this.#add({ key, role, node: localOr(source, localOr(value, near)), spelledBy: source });
    return key;
  }

  /** A StatsD tag, `'key:value'`, or an array of them. */
  tags(tags: TracedValue): void {
    const sink = this.#sink(tags);
    const strings = [tags, ...this.#tracer.elements(tags).items].flatMap((tag) => this.#tracer.sources(tag));
    for (const tag of strings) {
      const parts = this.#tracer.parts(tag);
      const end = parts.findIndex((part) => !isStatic(part) || part.text.includes(':'));
      const head = parts.slice(0, end + 1);
      if (end < 0 || !head.every(isStatic)) continue;
      const [key = '', written] = head.reduce((text, part) => text + part.text, '').split(':');
      const value = written === '' ? parts[end + 1]?.node : undefined;
      this.#add({ key, role: 'recorded', node: localOr(tag, sink), spelledBy: head[0]?.node, value });
    }
  }

  /** A value that is given by position, as in prom-client's `labels('GET', '200')`. */
  positional(key: string, value: EsNode): void {
    this.#add({ key, role: 'positional', node: value, value });
  }

  /** `<'key'>` or `<{ key: string }>`, also behind the name of a type of this file. */
  type(type: TracedValue, seen = new Set<TracedValue>()): void {
    if (seen.has(type) || !isLocal(type)) return;
    seen.add(type);
    const { members, inner } = partsOfType(this.#tracer, type);
    for (const node of members) {
      const key = writtenKey(node);
      if (key !== undefined) this.#add({ key, role: 'typed', node, spelledBy: node });
    }
    for (const part of inner) this.type(part, seen);
  }

  #entry({ key, node, value }: ObjectEntry, role: AttributeMention['role'], sink: EsNode): void {
    const name = node.type === 'Property' ? node.key : node.property;
    const [constant = name] = node.computed ? this.#tracer.sources(name) : [];
    const spelledBy = node.computed ? constant : node;
    this.#add({ key, role, node: localOr(constant, localOr(name, sink)), spelledBy, value });
  }

  #sink(value: TracedValue): EsNode {
    const sink = localOr(value, this.#near);
    this.#instrument.sinks.add(sink);
    return sink;
  }

  #add(attribute: Omit<AttributeMention, 'instrument'>): void {
    if (isControlKey(attribute.key, this.#instrument.library)) return;
    this.#instrument.attributes.push({ ...attribute, instrument: this.#instrument });
  }
}

/** The keys that a type names, and the types in it that may name more. */
function partsOfType(tracer: Tracer, type: EsNode): { members: readonly EsNode[]; inner: readonly TracedValue[] } {
  switch (type.type) {
    case 'TSLiteralType':
      return { members: [type.literal], inner: [] };
    case 'TSTypeLiteral':
    case 'TSInterfaceBody': {
      const elements = type.type === 'TSTypeLiteral' ? type.members : type.body;
      const keys = elements.flatMap((member) =>
        member.type === 'TSPropertySignature' && !member.computed ? [member.key] : [],
      );
      return { members: keys, inner: [] };
    }
    case 'TSUnionType':
    case 'TSIntersectionType':
      return { members: [], inner: type.types };
    case 'TSTypeReference':
      return { members: [], inner: tracer.trace(type.typeName) };
    case 'TSTypeAliasDeclaration':
      return { members: [], inner: [type.typeAnnotation] };
    case 'TSInterfaceDeclaration':
      return { members: [], inner: [type.body] };
    default:
      return { members: [], inner: [] };
  }
}

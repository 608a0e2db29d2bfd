import { LIBRARY_IDS, type LibraryId } from '../../core/convention/call-shape';
import { getOrInsert, unique } from '../../core/collections';
import { LIBRARIES, LIBRARY_OF_PACKAGE, type Lookup } from '../../core/libraries/table';
import { type CallNode, calledName, isCall, isLocal, pathOf, type TracedValue } from '../tracing/nodes';
import type { Tracer } from '../tracing/model';
import type { DeclaringCall, TracedInstrument } from './model';
import { declaredNames, type TracedNames, namesAt } from './names';
import { originsOf, type Recogniser } from './recogniser';

export const LOOKUPS: ReadonlyMap<string, Lookup & { library: LibraryId }> = new Map(
  LIBRARY_IDS.flatMap((library) => LIBRARIES[library].lookups.map((lookup) => [lookup.call, { ...lookup, library }])),
);

/** The packages by whose types an instrument is recognised when another file declares it. */
export const TYPED_PACKAGES = new Map([...LIBRARY_OF_PACKAGE].filter(([, id]) => LIBRARIES[id].recordings.length > 0));

const INSTRUMENT_TYPE = /(?:Counter|Gauge|GaugeMetric|Histogram|Summary|^Observable|^ObservableResult)$/;

/** Finds the instruments that an expression may hold, and gives the same object for the same instrument. */
export class Instruments {
  readonly #tracer: Tracer;
  readonly #recogniser: Recogniser;
  readonly #known = new Map<TracedValue | string, TracedInstrument>();

  constructor(tracer: Tracer, recogniser: Recogniser) {
    this.#tracer = tracer;
    this.#recogniser = recogniser;
  }

  all(): TracedInstrument[] {
    return unique(this.#known.values());
  }

  /** StatsD has no instrument objects, so there all calls with one name share an instrument. */
  declaredBy(declaration: DeclaringCall & { readonly names?: TracedNames }): TracedInstrument {
    const { call, shape, names } = declaration;
    return getOrInsert(this.#known, call, () => {
      const [name, ...others] = (names ?? declaredNames(this.#tracer, declaration)).known;
      const only = others.length === 0 ? name?.text : undefined;
      const identity = LIBRARIES[shape.library].recordsByName ? (only ?? call) : call;
      return this.#instrument(identity, { library: shape.library, name: only, declaration });
    });
  }

  heldBy(value: TracedValue): TracedInstrument[] {
    const traced = new Set([value]);
    const instruments: TracedInstrument[] = [];
    for (const current of traced) {
      for (const source of this.#tracer.trace(current)) {
        const instrument = isCall(source) ? this.#madeBy(source) : undefined;
        if (instrument !== undefined) instruments.push(instrument);
        else if (isCall(source)) for (const result of this.#tracer.returnsOf(source.callee)) traced.add(result);
      }
    }
    if (instruments.length > 0) return instruments;
    const library = this.#libraryByType(value);
    return library === undefined ? [] : [this.#instrument(value, { library })];
  }

  /**
   * The instrument that a recording goes to. In `(counter, labels) => counter.inc(labels)` there may be several, and it
   * is not known which gets which keys. If they are all of one library, a new instrument then stands for all of them.
   */
  oneOf(candidates: readonly TracedInstrument[], call: CallNode): TracedInstrument | undefined {
    const [first, ...others] = new Set(candidates);
    if (first === undefined || others.length === 0) return first;
    for (const candidate of candidates) candidate.open = true;
    const { library } = first;
    if (others.some((other) => other.library !== library)) return undefined;
    const name = others.every((other) => other.name === first.name) ? first.name : undefined;
    return this.#instrument(call.callee, { library, name });
  }

  #madeBy(call: CallNode): TracedInstrument | undefined {
    const shape = this.#recogniser.shapeOf(call);
    if (shape !== undefined) return this.declaredBy({ call, shape });
    const lookup = LOOKUPS.get(calledName(call) ?? '');
    if (!lookup?.returnsInstrument) return undefined;
    const [name] = namesAt(this.#tracer, call, lookup.name).known;
    return this.#instrument(call, { library: lookup.library, name: name?.text });
  }

  #libraryByType(value: TracedValue): LibraryId | undefined {
    const tracer = this.#tracer;
    const annotated = tracer.trace(value).flatMap((source) => {
      if (source.type !== 'TSTypeReference' || !isLocal(source)) return [];
      const { typeName } = source;
      const spellings = typeName.type === 'TSQualifiedName' ? [typeName.right] : [typeName, ...tracer.trace(typeName)];
      const isInstrument = spellings.some((spelling) => INSTRUMENT_TYPE.test(pathOf(spelling)));
      return isInstrument ? originsOf(tracer, typeName) : [];
    });
    const inferred = (tracer.types?.publishedTypesOf(value) ?? []).filter(({ name }) => INSTRUMENT_TYPE.test(name));
    const packages = [...annotated, ...inferred.map(({ packageName }) => packageName)];
    return [...TYPED_PACKAGES].find(([name]) => packages.some((origin) => isPartOf(name, origin)))?.[1];
  }

  #instrument(
    identity: TracedValue | string,
    facts: Pick<TracedInstrument, 'library' | 'name' | 'declaration'>,
  ): TracedInstrument {
    return getOrInsert(this.#known, identity, () => ({ ...facts, attributes: [], sinks: new Set(), open: false }));
  }
}

function isPartOf(packageName: string, specifier: string): boolean {
  return specifier === packageName || specifier.startsWith(`${packageName}/`);
}

import { LIBRARY_IDS } from '../../core/convention/call-shape';
import { getOrInsert } from '../../core/collections';
import { LIBRARIES, type RecordingMethod } from '../../core/libraries/table';
import { destinationsOf } from '../tracing/destinations';
import {
  type CallNode,
  calledName,
  isCall,
  isFunction,
  type EsNode,
  receiverOf,
  type TracedValue,
} from '../tracing/nodes';
import type { Tracer } from '../tracing/model';
import type { Instruments } from './instruments';
import { KeyReader } from './keys';
import type { DeclaringCall, TracedInstrument } from './model';
import { argumentAt, valuesAt } from './places';

export const RECORDING_METHODS: ReadonlySet<string> = new Set(
  LIBRARY_IDS.flatMap((library) => LIBRARIES[library].recordings.map(({ method }) => method)),
);

const CALLBACK_METHODS = LIBRARY_IDS.flatMap((library) => LIBRARIES[library].members.addCallback ?? []);

/** The keys that prom-client takes beside `labels` where exemplars are on. */
const BESIDE_LABELS = new Set(['value', 'exemplarLabels']);

/** prom-client methods that take label values by position. */
const POSITIONAL = new Set(['labels', 'remove']);

/** Reads the attributes of every recording in a file into its instrument. */
export class RecordingReader {
  readonly #tracer: Tracer;
  readonly #instruments: Instruments;
  /** The instruments behind `this` in prom-client's `collect`, and behind `result` in an observable's callback. */
  readonly #standIns = new Map<TracedValue, TracedInstrument[]>();

  constructor(tracer: Tracer, instruments: Instruments, declarations: readonly DeclaringCall[]) {
    this.#tracer = tracer;
    this.#instruments = instruments;
    for (const declaration of declarations) this.#noteCollect(declaration);
    for (const call of CALLBACK_METHODS.flatMap((name) => tracer.index.callsNamed(name))) this.#noteCallback(call);
  }

  read(): void {
    for (const call of this.#tracer.index.calls) {
      const [method = '', receiver] = [calledName(call), receiverOf(call)];
      if (receiver === undefined || !RECORDING_METHODS.has(method)) continue;
      if (method === 'observe' && this.#readBatchObservation(call)) continue;
      const instrument = this.#instruments.oneOf(this.#instrumentsOf(receiver), call);
      if (instrument === undefined) continue;
      const recording = LIBRARIES[instrument.library].recordings.find((known) => known.method === method);
      if (recording !== undefined) this.#readRecording(call, instrument, recording);
      else if (method === 'observe' && isObservable(instrument)) this.#read(call, 1, instrument);
    }
  }

  #instrumentsOf(receiver: EsNode): TracedInstrument[] {
    const sources = this.#tracer.trace(receiver);
    const standIns = sources.flatMap((source) => this.#standIns.get(source.type === 'Input' ? source.binding : source));
    const instruments = standIns.filter((instrument) => instrument !== undefined);
    return instruments.length > 0 ? instruments : this.#instruments.heldBy(receiver);
  }

  #noteCollect(declaration: DeclaringCall): void {
    const { call, shape } = declaration;
    const config = shape.callback?.property !== undefined && argumentAt(call, shape.callback.argument);
    if (!config || valuesAt(this.#tracer, call, shape.callback).length === 0) return;
    const objects = this.#tracer.sources(config).filter(({ type }) => type === 'ObjectExpression');
    for (const object of objects) this.#standIns.set(object, [this.#instruments.declaredBy(declaration)]);
  }

  #noteCallback(call: CallNode): void {
    const [receiver, [callback]] = [receiverOf(call), call.arguments];
    if (receiver === undefined || callback === undefined) return;
    const observables = this.#instruments.heldBy(receiver);
    const parameters = this.#tracer.sources(callback).flatMap((fn) => (isFunction(fn) ? fn.params.slice(0, 1) : []));
    for (const result of parameters) getOrInsert(this.#standIns, result, () => []).push(...observables);
  }

  /** OpenTelemetry's `result.observe(instrument, value, attributes)`. */
  #readBatchObservation(call: CallNode): boolean {
    const first = call.arguments.length > 1 ? argumentAt(call, 0) : undefined;
    const held = first === undefined ? [] : this.#instruments.heldBy(first);
    const observables = held.filter(isObservable);
    const observable = this.#instruments.oneOf(observables, call);
    if (observable !== undefined) this.#read(call, 2, observable);
    return observable !== undefined;
  }

  #readRecording(
    call: CallNode,
    instrument: TracedInstrument,
    { method, attributes, returnsTimer }: RecordingMethod,
  ): void {
    if (LIBRARIES[instrument.library].positionalLabels) this.#readLabels(call, method, instrument);
    else this.#read(call, attributes, instrument);
    if (!returnsTimer) return;
    for (const use of destinationsOf(this.#tracer, call)) {
      const { parent } = use;
      if (parent && isCall(parent) && parent.callee === use) this.#read(parent, 0, instrument);
      else instrument.open = true;
    }
  }

  #readLabels(call: CallNode, method: string, instrument: TracedInstrument): void {
    const [first] = call.arguments;
    if (first === undefined) return;
    const isValueOnly = call.arguments.length === 1 && (method === 'set' || method === 'observe');
    const { items } = this.#tracer.entries(first);
    if (isValueOnly && items.length === 0) return;

    const reader = new KeyReader(this.#tracer, instrument, call);
    const declared = this.#declaredKeys(instrument);
    const { envelopeKey = '' } = LIBRARIES[instrument.library];
    const isEnvelope = items.length > 0 && items.every(({ key }) => key === envelopeKey || BESIDE_LABELS.has(key));
    if (isEnvelope && call.arguments.length === 1 && !items.every(({ key }) => declared.includes(key))) {
      for (const labels of this.#tracer.property(first, envelopeKey)) reader.object(labels);
      return;
    }
    if (!POSITIONAL.has(method) || call.arguments.length === 1) this.#read(call, 0, instrument);
    if (!POSITIONAL.has(method) || items.length > 0) return;
    for (const [position, key] of declared.entries()) {
      const value = argumentAt(call, position);
      if (key !== undefined && value !== undefined) reader.positional(key, value);
    }
  }

  /** In their order, and only if all are known. */
  #declaredKeys({ declaration }: TracedInstrument): (string | undefined)[] {
    const [keys] = declaration ? valuesAt(this.#tracer, declaration.call, declaration.shape.attributeKeys) : [];
    const listing = keys && this.#tracer.elements(keys);
    return listing && !listing.open ? listing.items.map((key) => this.#tracer.text(key)) : [];
  }

  #read(call: CallNode, position: number, instrument: TracedInstrument): void {
    const attributes = argumentAt(call, position);
    if (attributes !== undefined) new KeyReader(this.#tracer, instrument, call).object(attributes);
    else instrument.open ||= call.arguments.some(({ type }) => type === 'SpreadElement');
  }
}

/** Whether the instrument's library has callbacks that report through `result.observe`. */
function isObservable({ library }: TracedInstrument): boolean {
  return LIBRARIES[library].members.addCallback !== undefined;
}

import { intercept, type Method } from './intercept';
import { isObject, type KeyTranslation, translate } from './keys';

type AdaptedObject = Record<string, unknown>;

/** The methods that take attributes, before or after a value. */
const RECORDING =
  'inc dec set observe zero remove setToCurrentTime add record increment incrementBy get time labels bind'.split(' ');

/** Those that return a handle to one series, which may start a timer. */
const BINDING = ['labels', 'bind'];

const adapted = new WeakMap<object, KeyTranslation>();

export function keysOfInstrument(instrument: unknown): KeyTranslation | undefined {
  return isObject(instrument) ? adapted.get(instrument) : undefined;
}

export function adaptInstrument(instrument: AdaptedObject, more: KeyTranslation): void {
  let keys = adapted.get(instrument);
  if (keys === undefined) {
    adapted.set(instrument, (keys = new Map<string, string>()));
    interceptMethods(instrument, keys);
  }
  for (const [old, key] of more) keys.set(old, key);
  renameLabelList(instrument, keys);
}

function interceptMethods(instrument: AdaptedObject, keys: KeyTranslation): void {
  const isPrometheus = typeof instrument.labels === 'function';
  const hasExemplars = instrument.enableExemplars === true && instrument.type !== 'gauge';
  const interceptTimer = (owner: unknown): unknown => {
    if (isObject(owner)) intercept(owner, 'startTimer', (start) => timer(start, keys, isPrometheus));
    return owner;
  };

  for (const name of RECORDING) {
    const isEnveloped = hasExemplars && (name === 'inc' || name === 'observe');
    intercept(instrument, name, (original) => recording(original, keys, isEnveloped ? translateEnvelope : translate));
  }
  // The timers of a Prometheus client end in a method of the instrument, so its handles need nothing.
  for (const name of Array.isArray(instrument.labelNames) ? [] : BINDING) {
    intercept(instrument, name, (bind) => {
      return function (...given) {
        return interceptTimer(bind.apply(this, given));
      };
    });
  }
  interceptTimer(instrument);
  interceptCallbacks(instrument, 'Callback', (result) => ({
    observe: (value: unknown, attributes: unknown) => result.observe(value, translate(attributes, keys)),
  }));
}

function recording(original: Method, keys: KeyTranslation, change: typeof translate): Method {
  return function (...given) {
    if (isObject(given[0])) given[0] = change(given[0], keys);
    else if (isObject(given[1])) given[1] = change(given[1], keys);
    return original.apply(this, given);
  };
}

/** With exemplars, a Prometheus client takes `{ labels, value, exemplarLabels }`. */
function translateEnvelope(envelope: unknown, keys: KeyTranslation): unknown {
  if (!isObject(envelope) || !isObject(envelope.labels)) return envelope;
  return { ...envelope, labels: translate(envelope.labels, keys) };
}

/** A Prometheus client reads a timer's first labels when it stops, and so sees what was written to them meanwhile. */
function timer(start: Method, keys: KeyTranslation, readsLate: boolean): Method {
  return function (first, ...rest) {
    const translated = translate(first, keys);
    const stop = start.call(this, translated, ...rest);
    if (typeof stop !== 'function') return stop;
    return (more: unknown, ...others: unknown[]) => {
      const last = readsLate && isObject(first) ? Object.assign({}, first, more) : more;
      return (stop as Method)(translate(last, keys), ...others);
    };
  };
}

interface Observer {
  observe(...given: unknown[]): unknown;
}

/** Hands the callbacks of OpenTelemetry's `add…` method another observer, and lets `remove…` find them again. */
export function interceptCallbacks(owner: object, noun: string, around: (result: Observer) => object): void {
  const wrapped = new WeakMap<object, Method>();
  intercept(owner, `add${noun}`, (add) => {
    return function (callback, ...rest) {
      if (typeof callback !== 'function') return add.call(this, callback, ...rest);
      if (!wrapped.has(callback)) wrapped.set(callback, (result) => (callback as Method)(around(result as Observer)));
      return add.call(this, wrapped.get(callback), ...rest);
    };
  });
  intercept(owner, `remove${noun}`, (remove) => {
    return function (callback, ...rest) {
      return remove.call(this, wrapped.get(callback as object) ?? callback, ...rest);
    };
  });
}

/**
 * A Prometheus client refuses a label that its list lacks. Where the code could not be given the new list, this
 * replaces it, and what the client derived from it. A series that was recorded before then is dropped.
 */
function renameLabelList(instrument: AdaptedObject, keys: KeyTranslation): void {
  const { labelNames, store } = instrument;
  if (!Array.isArray(labelNames) || !labelNames.some((label: string) => keys.has(label))) return;
  const renamed = labelNames.map((label: string) => keys.get(label) ?? label);
  Reflect.set(instrument, 'labelNames', renamed);
  Reflect.set(instrument, 'sortedLabelNames', renamed.toSorted());
  if (isObject(store)) Reflect.set(instrument, 'store', Reflect.construct(store.constructor, [renamed]));
  else Reflect.set(instrument, 'hashMap', {});
}

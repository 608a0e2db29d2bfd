import type { Health } from '../api/registry';
import { AsyncCounterInstrument } from '../instruments/async-counter';
import type { InstrumentContext } from '../instruments/definition';
import { ObservedInstrument } from '../instruments/observed';
import { define } from '../instruments/registration/define';
import type { InstrumentSet } from '../instruments/registration/instrument-set';

const METRICS: Readonly<Record<keyof Health, readonly [name: string, unit: string, description: string]>> = {
  failedExports: ['exports.failed.total', '{request}', 'Requests that the receiver did not take in full'],
  queueBytes: ['queue.usage', 'By', 'Encoded data that waits to be sent'],
  rejectedPoints: ['points.rejected.total', '{point}', 'Points that the receiver refused for good'],
  droppedValues: ['values.dropped.total', '{value}', 'Values that an instrument could not take'],
  droppedAttributes: ['attributes.dropped.total', '{attribute}', 'Invalid or undeclared attributes left off'],
  overflowedValues: ['values.overflowed.total', '{value}', 'Values that went to an overflow series'],
  failedCallbacks: ['callbacks.failed.total', '{call}', 'Callbacks that threw, rejected or timed out'],
};

/** Each metric stays silent until it has something to tell, so that a healthy registry sends only its user's. */
export function addHealthMetrics(instruments: InstrumentSet, context: InstrumentContext): void {
  const { health } = context;
  for (const count of Object.keys(METRICS) as (keyof Health)[]) {
    const [suffix, unit, description] = METRICS[count];
    const isGauge = count === 'queueBytes';
    const name = instruments.ownPrefix + suffix;
    const kind = isGauge ? 'gauge' : 'async-counter';
    const definition = define({ kind, valueType: 'long', name, description, unit, options: undefined });
    const observe = (): number | [] => (health[isGauge ? 'failedExports' : count] > 0 ? health[count] : []);
    instruments.add(new (isGauge ? ObservedInstrument : AsyncCounterInstrument)(definition, context, observe));
  }
}

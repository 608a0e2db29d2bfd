import { adaptMeter, adaptProvider } from './adapt/factories';
import { adaptInstrument } from './adapt/instrument';
import { isObject, KeysByMetric } from './adapt/keys';
import { adaptClient } from './adapt/statsd';
import type { Adapted, OldKeys } from './adapt/types';

export type { Adapted, OldKeys } from './adapt/types';

const tablesOf = new WeakMap<object, KeysByMetric>();

/**
 * Makes an instrument take `{ oldKey: 'new_key' }` under either key, and send it under the new one. Returns the same
 * instrument. The objects that it is given to record with are never changed.
 */
export function acceptOldKeys<Instrument, Old extends string, New extends string>(
  instrument: Instrument,
  oldKeys: Readonly<Record<Old, New>>,
): Adapted<Instrument, Old | New>;
/** The same by metric name, for an instrument in a shared helper, an OpenTelemetry meter or a StatsD client. */
export function acceptOldKeys<Target>(target: Target, oldKeysByMetric: OldKeys): Target;
export function acceptOldKeys(target: unknown, oldKeys: OldKeys): unknown {
  if (!isObject(target)) return target;
  const known = tablesOf.get(target);
  const tables = known ?? new KeysByMetric();
  tables.add(oldKeys);
  tablesOf.set(target, tables);

  const adapt = adapterOfMany(target);
  if (adapt === undefined) {
    const keys = tables.of(String(target.name));
    if (keys !== undefined) adaptInstrument(target, keys);
  } else if (known === undefined) adapt(target, tables);
  return target;
}

/** None for an instrument. The others read their tables when they are used, so they are adapted once. */
function adapterOfMany(target: Record<string, unknown>): typeof adaptClient | undefined {
  if (typeof (target.createCounter ?? target.getCounter) === 'function') return adaptMeter;
  if (typeof target.useFactory === 'function') return adaptProvider;
  return typeof target.gauge === 'function' || typeof target.timing === 'function' ? adaptClient : undefined;
}

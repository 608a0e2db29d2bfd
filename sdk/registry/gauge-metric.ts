import type { GaugeMetric, InstrumentOptions } from '../api/instruments';
import type { MeterRegistry } from '../api/registry';
import type { ValueType } from '../instruments/definition';
import { extensionOf } from './extensions';

export interface GaugeMetricFactory {
  create<Key extends string = string>(
    registry: MeterRegistry,
    name: string,
    description: string,
    unit: string,
    options?: InstrumentOptions<Key>,
  ): GaugeMetric<Key>;
}

export type LongGaugeMetric<Key extends string = string> = GaugeMetric<Key>;
export type DoubleGaugeMetric<Key extends string = string> = GaugeMetric<Key>;

/** Makes a gauge of whole numbers that is set, and needs no callback. */
export const LongGaugeMetric: GaugeMetricFactory = factory('long', 'LongGaugeMetric.create');

/** Makes a gauge that is set, and needs no callback. */
export const DoubleGaugeMetric: GaugeMetricFactory = factory('double', 'DoubleGaugeMetric.create');

function factory(valueType: ValueType, caller: string): GaugeMetricFactory {
  return {
    create: (registry, name, description, unit, options) =>
      extensionOf(registry, 'gauge', caller)(valueType, name, description, unit, options),
  };
}

import { scan } from '../../../core/analysis/scan';
import { tempProject } from '../../support/project';
import { source } from '../../support/source';

export const EVERY_INSTRUMENT = source(
  "registry.registerLongCounter('es.orders.placed.total', 'Orders placed', '{order}', { attributes: ['es_order_channel', 'es_order_region'] });",
  "registry.registerDoubleHistogram('es.orders.checkout.time', 'Time to check out', 'ms', { attributes: ['es_order_channel'] });",
  "registry.registerDoubleAsyncCounter('es.network.sent.total', 'Sent', 'By', () => 1);",
  "registry.registerLongUpDownCounter('es.carts.open.current', 'Open carts', '{cart}');",
  "registry.registerLongGauge('es.heap.usage', 'Heap in use', 'By', () => 1, { attributes: ['es_heap_space'] });",
  "registry.registerDoubleGauge('es.heap.utilization', 'Heap in use', '1', () => 1, { attributes: ['es_heap_space'] });",
  "registry.registerLongGauge('es.network.link.status', 'Up or down', '', () => 1);",
);

export const BUILT_IN = source(
  "import { registerHttpServerMetrics, registerRuntimeMetrics } from 'es-metrics';",
  'registerHttpServerMetrics(registry);',
  'registerRuntimeMetrics(registry);',
);

/** The options that the commands have by default. */
export const DEFAULTS = { elasticsearch: [9, 5], temporality: 'delta', mappedBy: 'elasticsearch' };

export const scanned = (t, code = EVERY_INSTRUMENT) => scan(['.'], { cwd: tempProject(t, { 'a.ts': code }).dir });

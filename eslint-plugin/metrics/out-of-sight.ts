import { DECLARATIONS, LIBRARIES } from '../../core/libraries/table';
import { separatorOf } from '../../core/convention/metric-name';
import type { RootedName } from '../../core/convention/prefix';
import { isCall, isFunction, isLocal, receiverOf } from '../tracing/nodes';
import type { DeclaringCall, FileMetrics, TracedInstrument, TracedMetric } from './model';

/**
 * A metric's name as the naming rules take it. Where it lacks the root and goes to a helper or a StatsD client of
 * another file, that may add the root. It is taken to, if any code of the project puts the root before a name.
 */
export function rootedName(file: FileMetrics, metric: TracedMetric): RootedName {
  const { convention } = file;
  const { spelling, name } = metric;
  const { text, prefixed = false, prefixValues } = name;
  const start = convention.root + separatorOf(spelling);
  const getsRoot = !prefixed && !text.startsWith(start) && mayGetPrefix(file, metric) && file.survey().addsRoot;
  return {
    name: text,
    spelling,
    convention,
    prefixed: prefixed || getsRoot,
    prefixValues: getsRoot ? [start] : prefixValues,
  };
}

/** Whether another file makes the instrument, and so may have wrapped it. */
export function isMadeElsewhere(file: FileMetrics, { declaration }: TracedInstrument): boolean {
  return declaration === undefined || !isLocal(declaration.call) || leadsElsewhere(file, declaration);
}

/** A wrapper of `es-metrics.config.json` that states its prefix has been given it already. */
function mayGetPrefix(file: FileMetrics, metric: TracedMetric): boolean {
  return metric.shape.prefix === undefined && leadsElsewhere(file, metric);
}

function leadsElsewhere({ tracer }: FileMetrics, { call, shape }: DeclaringCall): boolean {
  if (!DECLARATIONS.includes(shape)) return !tracer.trace(call.callee).some((fn) => isFunction(fn) && isLocal(fn));
  const client = LIBRARIES[shape.library].recordsByName ? receiverOf(call) : undefined;
  return client !== undefined && !tracer.sources(client).some((made) => isCall(made) && made.type === 'NewExpression');
}

// Reads what a call is given at a place that the library table names, such as the `unit` of its second argument.

import type { ArgumentPlace } from '../../core/convention/call-shape';
import type { CallNode, EsNode, TracedValue } from '../tracing/nodes';
import type { Tracer } from '../tracing/model';

/** An argument, unless a spread hides which one it is. */
export function argumentAt(call: CallNode, position: number): EsNode | undefined {
  const upToPosition = call.arguments.slice(0, position + 1);
  return upToPosition.some(({ type }) => type === 'SpreadElement') ? undefined : upToPosition[position];
}

/** What a call may hold at a place. */
export function valuesAt(tracer: Tracer, call: CallNode, place: ArgumentPlace | undefined): TracedValue[] {
  const argument = place && argumentAt(call, place.argument);
  if (place === undefined || argument === undefined) return [];
  return place.property === undefined ? [argument] : tracer.property(argument, place.property);
}

/** Whether the call is sure to hold nothing at a place. */
export function isAbsentAt(tracer: Tracer, call: CallNode, place: ArgumentPlace): boolean {
  if (call.arguments.some(({ type }) => type === 'SpreadElement')) return false;
  const argument = call.arguments[place.argument];
  if (argument !== undefined && place.property !== undefined && tracer.entries(argument).open) return false;
  return valuesAt(tracer, call, place).every((value) => tracer.sources(value).length === 0);
}

/** The text at a place: empty if there is none, and `undefined` if it is not known. */
export function textAt(tracer: Tracer, call: CallNode, place: ArgumentPlace | undefined): string | undefined {
  if (place === undefined) return undefined;
  if (isAbsentAt(tracer, call, place)) return '';
  const [value, ...others] = valuesAt(tracer, call, place);
  return others.length === 0 ? tracer.text(value) : undefined;
}

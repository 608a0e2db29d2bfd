// Finds the calls that look like a recording, such as `app.requests.inc({ route })`, whose receiver cannot be traced.

import { getOrInsert } from '../../collections';
import { lastWord } from '../../libraries/recognise';
import { LIBRARY_OF_PACKAGE, RECORDING_METHODS } from '../../libraries/table';
import { leavesTheProgram } from '../flow';
import { External, type Value } from '../flow/graph';
import { callsOfResult, reach } from '../flow/reach';
import { ts } from '../source/compiler';
import { argumentsOf, type Call, dottedPath, methodCall } from '../source/syntax';
import type { Analysis } from './analysis';
import { Handle, type MetricDeclaration } from './metric-declaration';
import { type Recording, recordingOn } from './recordings';

/** A call that looks like a recording, on something that cannot be traced to a declaration. */
export interface UntracedRecording {
  readonly call: Call;
  readonly method: string;
  /** The metrics that are kept under the name of its receiver: `requests`, for `app.metrics.requests.inc()`. */
  readonly sameNamed: readonly MetricDeclaration[];
  /** Whether its receiver comes from a dependency that has nothing to do with our metrics. */
  readonly isForeign: boolean;
}

/** `get`, `remove` and `time` are too common to suggest a metric. */
const METHODS = new Set(
  RECORDING_METHODS.map(({ method }) => method).filter((method) => !['get', 'remove', 'time'].includes(method)),
);
const TIMERS = new Set(RECORDING_METHODS.filter(({ returnsTimer }) => returnsTimer).map(({ method }) => method));

export function findUntracedRecordings(analysis: Analysis): UntracedRecording[] {
  const { flow } = analysis;
  const byProperty = metricsByProperty(analysis);
  const untraced: UntracedRecording[] = [];
  for (const site of flow.calls.values()) {
    const { receiver, method = '' } = methodCall(site.node) ?? {};
    if (receiver === undefined || !METHODS.has(method)) continue;
    const { values } = flow.cellOf(receiver);
    const isUntraced = values.some((value) => value.isOpaque) || values.every(({ kind }) => kind === 'primitive');
    if (!isUntraced || !leavesTheProgram(site) || values.some((value) => value instanceof Handle)) continue;

    const sameNamed = [...(byProperty.get(lastWord(dottedPath(receiver))) ?? [])];
    // The function that stops a timer takes attributes as the method that starts it does.
    for (const call of [site.node, ...(TIMERS.has(method) ? callsOfResult(site, flow) : [])]) {
      if (argumentsOf(call).length === 0 || analysis.libraryCalls.has(call)) continue;
      untraced.push({ call, method, sameNamed, isForeign: values.some(isForeign) });
    }
  }
  return untraced;
}

/** Plain JavaScript has no types to follow, so there the name of the property is what ties a use to its metric. */
export function recordingsByName(analysis: Analysis): Recording[] {
  return findUntracedRecordings(analysis).flatMap(({ call, method, sameNamed, isForeign }) => {
    const isJavaScript = (call.flags & ts.NodeFlags.JavaScriptFile) !== 0;
    const isProperty = ts.isPropertyAccessExpression(methodCall(call)?.receiver ?? call);
    const isOneName = new Set(sameNamed.map(({ name }) => name?.value)).size === 1;
    if (!isJavaScript || !isProperty || !isOneName || isForeign) return [];
    return sameNamed.flatMap((metric) => recordingOn(metric, call, method, metric.resolver) ?? []);
  });
}

function isForeign(value: Value): boolean {
  if (!(value instanceof External) || LIBRARY_OF_PACKAGE.has(value.specifier)) return false;
  // A relative import that is not found may be the project's own code.
  return !/^\.|^@opentelemetry\/|prometheus/.test(value.specifier);
}

function metricsByProperty(analysis: Analysis): Map<string, Set<MetricDeclaration>> {
  const byProperty = new Map<string, Set<MetricDeclaration>>();
  for (const metric of analysis.metrics) {
    const result = analysis.flow.calls.get(metric.outerCall)?.result;
    const handle = result?.values.find((value) => value instanceof Handle);
    if (handle === undefined) continue;
    for (const { key } of reach(handle, analysis.isFinal, result).cells) {
      if (key !== undefined) getOrInsert(byProperty, key, () => new Set()).add(metric);
    }
  }
  return byProperty;
}

import { ts } from '../source/compiler';
import { getOrInsert } from '../../collections';
import { LIBRARIES } from '../../libraries/table';
import { lastWord } from '../../libraries/recognise';
import { leavesTheProgram } from '../flow';
import { reach } from '../flow/reach';
import { External, type Value } from '../flow/graph';
import { type Call, dottedPath, methodCall } from '../source/syntax';
import type { Analysis } from './analysis';
import { type MetricDeclaration, Handle } from './metric-declaration';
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
  Object.values(LIBRARIES)
    .flatMap(({ recordings }) => recordings.map(({ method }) => method))
    .filter((method) => !['get', 'remove', 'time'].includes(method)),
);

const METRICS_MODULE = /^(?:es-metrics|prom-client|@prometheus-io\/|@opentelemetry\/|\.)|prometheus/;

export function findUntracedRecordings(analysis: Analysis): UntracedRecording[] {
  const { flow } = analysis;
  const byHolder = metricsByHolder(analysis);
  const untraced: UntracedRecording[] = [];
  for (const site of flow.calls.values()) {
    const { node: call, arguments: given } = site;
    const { receiver, method = '' } = methodCall(call) ?? {};
    if (receiver === undefined || given.length === 0 || !METHODS.has(method) || analysis.libraryCalls.has(call))
      continue;
    const { values } = flow.cellOf(receiver);
    const isUntraced = values.some((value) => value.isOpaque) || values.every(({ kind }) => kind === 'primitive');
    if (!isUntraced || !leavesTheProgram(site) || values.some((value) => value instanceof Handle)) continue;

    const sameNamed = [...(byHolder.get(lastWord(dottedPath(receiver))) ?? [])];
    untraced.push({ call, method, sameNamed, isForeign: values.some(isForeign) });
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
  return value instanceof External && !METRICS_MODULE.test(value.specifier);
}

function metricsByHolder(analysis: Analysis): Map<string, Set<MetricDeclaration>> {
  const byHolder = new Map<string, Set<MetricDeclaration>>();
  for (const metric of analysis.metrics) {
    const result = analysis.flow.calls.get(metric.outerCall)?.result;
    const handle = result?.values.find((value) => value instanceof Handle);
    if (handle === undefined) continue;
    for (const { key } of reach(handle, analysis.isFinal, result).cells) {
      if (key !== undefined) getOrInsert(byHolder, key, () => new Set()).add(metric);
    }
  }
  return byHolder;
}

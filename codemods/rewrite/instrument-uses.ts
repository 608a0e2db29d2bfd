// Judges each use of an instrument, and of what it returns, against the library table. A use that the table does not
// know may record with the old keys, so it blocks the keys of its metric.
//
//   requests.labels({ route }).inc();   // known: a recording, and then a method of its child
//   const inc = requests.inc.bind(...); // blocks: the method will be called where that cannot be seen
//   server.use(plugin({ requests }));   // blocks: a dependency gets the instrument

import { leavesTheProgram } from '../../core/analysis/flow';
import { type CallSite, FunctionValue } from '../../core/analysis/flow/callables';
import type { Flow } from '../../core/analysis/flow/flow';
import type { Value } from '../../core/analysis/flow/graph';
import { reach, readersOf } from '../../core/analysis/flow/reach';
import type { Analysis } from '../../core/analysis/scan/analysis';
import { Handle, type MetricDeclaration, metricsIn } from '../../core/analysis/scan/metric-declaration';
import { ts } from '../../core/analysis/source/compiler';
import {
  argumentsOf,
  type Call,
  choicesOf,
  dottedPath,
  isAccess,
  isAssignment,
  isAssignmentTarget,
  isCall,
  keyText,
  methodCall,
  namesReadFrom,
  outermost,
  takesRest,
} from '../../core/analysis/source/syntax';
import { unique } from '../../core/collections';
import { lastWord } from '../../core/libraries/recognise';
import { LIBRARIES } from '../../core/libraries/table';
import { type Cause, CAUSES, unknownMember } from './causes';
import { staysInGraph } from './other-use';
import { isOverruled } from './overrule';
import { isLibraryCall } from './placement';

/** Functions of other packages that only look at what they are given. */
const ONLY_LOOKS = /^(?:console\.\w+|assert(?:\.\w+)?|JSON\.stringify|(?:util\.)?inspect|Boolean)$/;
/** Methods of arrays, maps and sets that the flow graph leaves out, because they give no element away. */
const GIVES_NO_ELEMENT = new Set(['has', 'includes', 'indexOf', 'keys', 'join', 'delete', 'clear']);
const REORDERING = new Set(['slice', 'sort', 'toSorted']);
const KEEPERS = new Set(Object.values(LIBRARIES).flatMap(({ keepers = [] }) => keepers));
/** How deep inside an argument an instrument is looked for. */
const MAX_NESTING = 3;

export interface UnknownUse {
  readonly metrics: readonly MetricDeclaration[];
  readonly node: ts.Node;
  readonly cause: Cause;
}

export function findUnknownUses(analysis: Analysis): UnknownUse[] {
  const all = [
    ...directUses(analysis),
    ...returnedToOutside(analysis),
    ...handedOverInside(analysis),
    ...lostInside(analysis),
  ];
  // A test hands an instrument or a method over to spy on it or to look at it.
  return all.filter(({ node }) => !analysis.project.isInTest(node));
}

function* directUses(analysis: Analysis): Generator<UnknownUse> {
  for (const [expression, cell] of analysis.flow.expressions) {
    for (const handle of cell.values) {
      if (!(handle instanceof Handle) || handle.role === 'labels') continue;
      const node = outermost(expression);
      const cause = causeAt(node, handle, analysis);
      if (cause !== undefined) yield { metrics: handle.metrics, node, cause };
    }
  }
}

/** Why an expression that can be `handle` is not understood where it stands. None if it is. */
function causeAt(use: ts.Node, handle: Handle, analysis: Analysis): Cause | undefined {
  const { parent } = use;
  if (ts.isObjectBindingPattern(use)) {
    if (takesRest(use)) return CAUSES.unknownUse;
    return namesReadFrom(use).flatMap((name) => causeOfMember(keyText(name), use, handle, analysis) ?? [])[0];
  }
  if (isAccess(parent) && parent.expression === use) {
    return causeOfMember(keyText(namesReadFrom(use)[0]), use, handle, analysis);
  }
  if (isCall(parent) && parent.expression === use) {
    return handle.role === 'timer' && isUntraced(parent, 0, analysis) ? CAUSES.lostTrack : undefined;
  }
  if (isCall(parent)) {
    const isFollowed = staysInGraph(use, analysis.flow) && !readsArgumentsObject(parent, analysis);
    return isFollowed || recordsNothingUnseen(parent, analysis) ? undefined : CAUSES.handedOn;
  }
  if (isStoredOutOfSight(use, analysis)) return CAUSES.handedOn;
  return isOnlyTested(parent) || staysInGraph(use, analysis.flow) ? undefined : CAUSES.unknownUse;
}

/** `name` is none for a computed member, as in `counter[method]`. */
function causeOfMember(name: string | undefined, use: ts.Node, handle: Handle, analysis: Analysis): Cause | undefined {
  if (name === undefined) return CAUSES.unknownUse;
  const { flow } = analysis;
  const access = outermost(use.parent);
  const call = isCall(access.parent) && access.parent.expression === access ? access.parent : undefined;
  const site = call && flow.calls.get(call);
  const { members } = handle.library;

  const recording = handle.recordingMethod(name);
  if (recording !== undefined) {
    if (call !== undefined) return isUntraced(call, recording.attributes, analysis) ? CAUSES.lostTrack : undefined;
    return isOnlyTested(access.parent) ? undefined : CAUSES.detachedMethod;
  }
  if (handle.role === 'instrument') {
    if (name === members.keyList) return isOnlyShown(access, flow) ? undefined : CAUSES.listRead;
    if (name === members.series?.method || name === members.series?.property) return undefined;
    if (name === members.addCallback) {
      return site?.arguments[0]?.values.some(({ kind }) => kind === 'function') ? undefined : CAUSES.handedOn;
    }
  }
  if (handle.isInert(name) || name === 'constructor' || site?.modelled || isAssignmentTarget(access)) return undefined;
  // A subclass, or another value that the variable can hold, may define the member in the project's own code.
  if (flow.cellOf(use).values.some((value) => definesMember(value, name))) return undefined;
  // What a dependency's helper returns may only wrap the instrument, and record to it behind an adapter's back.
  const isLibrarysOwn = handle.metrics.every(({ makers }) => makers.some(isLibraryCall));
  return unknownMember(name, isLibrarysOwn && !members.unfollowed?.includes(name));
}

/** Whether a recording is given attributes that the scan tied to no metric. */
function isUntraced(call: Call, attributes: number, { libraryCalls }: Analysis): boolean {
  return argumentsOf(call).length > attributes && !libraryCalls.has(call);
}

function definesMember({ slots, isOpaque, node }: Value, name: string): boolean {
  if (isOpaque) return false;
  const members = node !== undefined && ts.isClassLike(node) ? node.members : [];
  const held = slots?.get(name)?.values ?? [];
  return members.some((member) => keyText(member.name) === name) || held.some((value) => !value.isOpaque);
}

/** As in `if (counter)`, `typeof counter.inc`, `a === counter` or `counter instanceof Gauge`. */
function isOnlyTested(parent: ts.Node): boolean {
  if (ts.isBinaryExpression(parent)) return /^(?:[!=]==?|in|instanceof)$/.test(parent.operatorToken.getText());
  return [ts.isIfStatement, ts.isTypeOfExpression, ts.isPrefixUnaryExpression, ts.isDecorator].some((is) => is(parent));
}

/** Whether a list of keys is only counted or printed, and so is never used to look a key up. */
function isOnlyShown(list: ts.Node, flow: Flow): boolean {
  const { parent } = list;
  const isShown = (node: ts.Node): boolean => isOnlyShown(outermost(node), flow);
  if (choicesOf(parent) !== undefined) return isShown(parent);
  if (!ts.isPropertyAccessExpression(parent))
    return ts.isTemplateSpan(parent) || (isCall(parent) && ONLY_LOOKS.test(dottedPath(parent.expression)));

  const { name, parent: call } = parent;
  if (!isCall(call) || name.text === 'join') return name.text === 'join' || name.text === 'length';
  // As in ``labelNames.map((key) => `- ${key}`).join('\n')``.
  const callback = name.text === 'map' ? flow.functions.get(argumentsOf(call)[0] ?? call) : undefined;
  const isFormatted = callback?.parameters.every(({ readers }) =>
    readers.every(({ parent }) => ts.isTemplateSpan(parent)),
  );
  return (isFormatted ?? REORDERING.has(name.text)) && isShown(call);
}

/** `unknown[key] = counter`: neither the object nor the key is known, so no later read can be tied to it. */
function isStoredOutOfSight(use: ts.Node, { flow }: Analysis): boolean {
  const { parent } = use;
  if (!ts.isBinaryExpression(parent) || !isAssignment(parent) || !ts.isElementAccessExpression(parent.left))
    return false;
  const { expression, argumentExpression: key } = parent.left;
  return flow.cellOf(expression).values.every(({ isOpaque }) => isOpaque) && !ts.isStringLiteralLike(key);
}

/** The flow graph has no `arguments`, so a function that reads it gets its arguments unseen. */
function readsArgumentsObject(call: Call, { flow }: Analysis): boolean {
  const callees = flow.calls.get(call)?.callee.values ?? [];
  return callees.some((callee) => callee instanceof FunctionValue && callee.readsArguments);
}

function recordsNothingUnseen(call: Call, { libraryCalls }: Analysis): boolean {
  const callee = dottedPath(call.expression);
  if (libraryCalls.has(call) || KEEPERS.has(lastWord(callee)) || ONLY_LOOKS.test(callee)) return true;
  // What a decorator is given goes to dependency injection, which the flow graph follows.
  return ts.findAncestor(call, ts.isDecorator) !== undefined;
}

/** `lazy(() => counter)`: the dependency that calls the function gets what it returns. */
function* returnedToOutside({ flow }: Analysis): Generator<UnknownUse> {
  for (const { handedOut, result, node } of flow.functions.values()) {
    for (const handle of handedOut ? result.values : []) {
      if (handle instanceof Handle && handle.role !== 'labels')
        yield { metrics: handle.metrics, node, cause: CAUSES.handedOn };
    }
  }
}

/** The instruments inside an object or a list that code outside the flow graph is given. */
function* handedOverInside(analysis: Analysis): Generator<UnknownUse> {
  const seen = new Set<Value>();
  for (const site of analysis.flow.calls.values()) {
    const { node } = site;
    const containers = givenAway(site, analysis).filter((value) => isContainer(value) && !seen.has(value));
    if (containers.length === 0 || recordsNothingUnseen(node, analysis)) continue;
    if (analysis.project.isInTest(node) || isOverruled(node)) continue;
    for (const metric of metricsInside(containers, seen)) {
      yield { metrics: [metric], node, cause: metric.recorded ? CAUSES.handedOn : CAUSES.recordedByDependency };
    }
  }
}

/** The arguments of a call that leaves the program, and a list on which an unknown method or callback works. */
function givenAway(site: CallSite, { flow }: Analysis): Value[] {
  const { receiver, method = '' } = methodCall(site.node) ?? {};
  const lists = receiver === undefined ? [] : flow.cellOf(receiver).values.filter(({ kind }) => kind === 'array');
  if (leavesTheProgram(site)) {
    return [...site.arguments.flatMap(({ values }) => values), ...(GIVES_NO_ELEMENT.has(method) ? [] : lists)];
  }
  const isVisited = method === 'forEach' || method === 'map';
  return isVisited && site.arguments[0]?.values.every(({ isOpaque }) => isOpaque) ? lists : [];
}

function isContainer({ kind }: Value): boolean {
  return kind === 'object' || kind === 'array' || kind === 'module';
}

/** Containers that are in `seen` are passed over, and the others are added to it. */
function metricsInside(containers: readonly Value[], seen: Set<Value>, depth = 0): MetricDeclaration[] {
  const fresh = containers.filter((value) => isContainer(value) && !seen.has(value));
  if (fresh.length === 0 || depth > MAX_NESTING) return [];
  for (const container of fresh) seen.add(container);
  const held = fresh.flatMap(({ held, parents = [] }) => [...held, ...parents.flatMap(({ cell }) => cell.values)]);
  // Whoever gets `{ get: () => counter }` can get the counter.
  const returned = held.flatMap((value) => (value instanceof FunctionValue ? value.result.values : []));
  return [...metricsIn([...held, ...returned], 'instrument'), ...metricsInside(unique(held), seen, depth + 1)];
}

/**
 * A cell that is too full takes no more objects. If such an object has an instrument under some key, and the code reads
 * that key from the full cell, then the analysis has given up on what happens to the instrument there.
 */
function* lostInside({ flow, isFinal }: Analysis): Generator<UnknownUse> {
  for (const container of flow.dropped) {
    const slots = [...(container.slots ?? [])].filter(([, { values }]) =>
      values.some((value) => value instanceof Handle),
    );
    if (slots.length === 0) continue;
    for (const { values, reads } of reach(container, isFinal).cells) {
      if (values.includes(container)) continue;
      for (const [key, slot] of slots) {
        const read = reads?.get(key);
        const [node] = read === undefined ? [] : readersOf(container, isFinal, read);
        if (node !== undefined) yield { metrics: metricsIn(slot.values, 'instrument'), node, cause: CAUSES.lostTrack };
      }
    }
  }
}

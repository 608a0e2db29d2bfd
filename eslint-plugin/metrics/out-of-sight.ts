// Allows for what the linted call does not show: a prefix that another file adds, the convention of a library's
// registry, and an adapter that translates old keys.

import { type Convention, parseConvention } from '../../core/convention/config';
import { separatorOf } from '../../core/convention/metric-name';
import type { RootedName } from '../../core/convention/prefix';
import { unlessUnreadable } from '../../core/input-error';
import { lastWord } from '../../core/libraries/recognise';
import { DECLARATIONS, LIBRARIES } from '../../core/libraries/table';
import { matchesWildcard } from '../../core/wildcard';
import type { Tracer } from '../tracing/model';
import { isCall, isFunction, isLocal, pathOf, receiverOf, type TracedValue } from '../tracing/nodes';
import type { AttributeMention, DeclaringCall, FileMetrics, TracedMetric } from './model';
import { valuesAt } from './places';
import { originsOf } from './recogniser';

/** `skip.attributes` is the deepest part of a configuration. */
const CONFIGURATION_DEPTH = 5;

/** A metric's name as the rules take it, with the prefix that a module, a helper or a client may put before it. */
export function rootedName(file: FileMetrics, metric: TracedMetric): RootedName {
  const { spelling, shape } = metric;
  const { text, prefixed = false, prefixValues } = metric.name;
  const convention = conventionOf(file, metric, text);
  const asWritten = { name: text, spelling, convention, prefixed, prefixValues };
  const start = convention.root + separatorOf(spelling);
  // A wrapper that states its prefix in the configuration has been given it already.
  if (prefixed || text.startsWith(start) || shape.prefix !== undefined) return asWritten;

  if (shape.isProvider) {
    const { providerPrefixes: own } = file.searchFile();
    const prefixes = own.size > 0 ? own : file.searchProject().providerPrefixes;
    if (prefixes.size > 1 || prefixes.has(undefined)) return { ...asWritten, prefixed: true };
    const [prefix] = prefixes;
    return prefix ? { ...asWritten, name: `${prefix}_${text}` } : asWritten;
  }
  if (!leadsElsewhere(file.tracer, metric) || !file.searchProject().addedRoots.has(start)) return asWritten;

  // The prefix may go on after the root, and the configuration lists whole names.
  const lists = [...convention.allowMetrics, ...convention.skip.metrics];
  const listed = lists.find((name) => name.startsWith(start) && name.endsWith(separatorOf(spelling) + text));
  return listed ? { ...asWritten, name: listed } : { ...asWritten, prefixed: true, prefixValues: [start] };
}

/** The convention of the library registry that a metric is declared on, or else that of the file. */
export function conventionOf(file: FileMetrics, { call, shape }: DeclaringCall, name?: string): Convention {
  const { tracer, convention } = file;
  const [{ ownConvention }, receiver] = [LIBRARIES[shape.library], receiverOf(call)];
  if (ownConvention === undefined || receiver === undefined) return convention;

  const creations = tracer.sources(receiver).filter(isCall);
  const creation = creations.find(({ callee }) =>
    [callee, ...tracer.trace(callee)].some((each) => lastWord(pathOf(each)) === ownConvention.call),
  );
  if (creation !== undefined) {
    const [given] = valuesAt(tracer, creation, ownConvention.place);
    const isWrittenOut = given !== undefined && tracer.entries(given).items.length > 0;
    const own = isWrittenOut && unlessUnreadable(() => parseConvention(jsonOf(tracer, given), ownConvention.call));
    return own || convention;
  }
  // The registry comes from another file. It is taken for a library's if the name has the root of one.
  const [root] = name?.split('.') ?? [];
  const isOtherRoot = root !== undefined && root !== convention.root && creations.length === 0;
  return isOtherRoot && file.searchProject().libraryRoots.has(root) ? { ...convention, root } : convention;
}

/** The strings, arrays and objects that an expression spells out. What is not known is left out. */
function jsonOf(tracer: Tracer, value: TracedValue | undefined, depth = CONFIGURATION_DEPTH): unknown {
  if (value === undefined || depth === 0) return undefined;
  const { items: entries } = tracer.entries(value);
  const { items: elements } = tracer.elements(value);
  if (elements.length > 0) return elements.flatMap((element) => tracer.text(element) ?? []);
  if (entries.length === 0) return tracer.text(value);
  const members = entries.map((entry) => [entry.key, jsonOf(tracer, entry.value, depth - 1)]);
  return Object.fromEntries(members.filter(([, member]) => member !== undefined));
}

/** Whether this file translates the key, or the file that makes the instrument may. */
export function mayBeTranslated(file: FileMetrics, { key, instrument: { declaration } }: AttributeMention): boolean {
  if (file.searchFile().adaptedKeys.has(key)) return true;
  const isMadeElsewhere = !declaration || !isLocal(declaration.call) || leadsElsewhere(file.tracer, declaration);
  return isMadeElsewhere && file.searchProject().adaptedKeys.has(key);
}

/** Whether a call only looks like StatsD's. An imported `stats.timing(…)` may be the project's own, and set a gauge. */
export function isKindGuessed(tracer: Tracer, declaration: DeclaringCall): boolean {
  const { call, shape } = declaration;
  const { recordsByName, receiver: usualReceiver } = LIBRARIES[shape.library];
  if (!recordsByName || !DECLARATIONS.includes(shape) || !leadsElsewhere(tracer, declaration)) return false;
  const isOfLibrary = (origin: string): boolean =>
    shape.from?.some((module) => matchesWildcard(module, origin)) ?? false;
  return !usualReceiver?.test(pathOf(receiverOf(call) ?? call)) && !originsOf(tracer, call.callee).some(isOfLibrary);
}

/** Whether the call goes to a helper or to a StatsD client that another file makes. */
function leadsElsewhere(tracer: Tracer, { call, shape }: DeclaringCall): boolean {
  if (!DECLARATIONS.includes(shape)) return !tracer.trace(call.callee).some((fn) => isFunction(fn) && isLocal(fn));
  const client = LIBRARIES[shape.library].recordsByName ? receiverOf(call) : undefined;
  return client !== undefined && !tracer.sources(client).some((made) => isCall(made) && made.type === 'NewExpression');
}

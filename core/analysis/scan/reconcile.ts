// One declaration can be read twice: as the call of a helper that has a known shape, and as the library's call inside
// that helper. This chooses between such readings.
//
//   const gauge = ({ name, help }) => new Gauge({ name: `shop_${name}`, help });
//   gauge({ name: 'carts', help });   // read as `carts` and as `shop_carts`; the second is chosen

import { ts } from '../source/compiler';
import { groupBy, getOrInsert, unique, uniqueBy } from '../../collections';
import { argumentsOf, type Call } from '../source/syntax';
import type { MetricDeclaration } from './metric-declaration';
import { agree } from './call-context';
import { type Argument, ownPart, piecesOf, staticValue, type StringExpression, within } from './text';

/** Returns, for each reading, the readings that stand for it: itself, or those that were chosen in its place. */
export function reconcile(readings: readonly MetricDeclaration[]): Map<MetricDeclaration, MetricDeclaration[]> {
  const replaced = new Map<MetricDeclaration, readonly MetricDeclaration[]>();
  const chosenFor = (reading: MetricDeclaration): MetricDeclaration[] =>
    replaced.get(reading)?.flatMap(chosenFor) ?? [reading];

  const passingThrough = new Map<Call, MetricDeclaration[]>();
  for (const reading of readings) {
    for (const call of reading.calls.slice(1)) getOrInsert(passingThrough, call, () => []).push(reading);
  }
  for (const twins of twinsAmong(readings)) {
    const sure = twins.filter(({ shape }) => !shape.isGuess);
    const [first = twins[0], ...rivals] = sure.length > 0 ? sure : twins.filter(({ kind }) => kind !== 'unknown');
    if (rivals.some(({ kind }) => kind !== first.kind)) first.kind = 'unknown';
    for (const twin of twins) if (twin !== first) replaced.set(twin, [first]);
  }
  for (const shown of readings.toSorted((a, b) => b.calls.length - a.calls.length)) {
    if (replaced.has(shown)) continue;
    const through = passingThrough.get(shown.calls[0]) ?? [];
    const own = through.filter(
      (inner) => agree(inner.resolver.frames, shown.resolver.frames) && mayBeFor(inner, shown),
    );
    const inner = unique(own.flatMap(chosenFor)).filter((reading) => reading !== shown);
    if (inner.length === 0) continue;
    if (tellsMore(inner, shown)) {
      for (const reading of inner) {
        const isOpen = reading.kind === 'unknown' || reading.shape.isGuess;
        if (isOpen && shown.kind !== 'unknown') reading.kind = shown.kind;
      }
      replaced.set(shown, inner);
    } else {
      adoptFindings(shown, inner);
      for (const reading of inner) replaced.set(reading, [shown]);
    }
  }
  const chosen = readings.filter((reading) => !replaced.has(reading));
  placeSiblings(chosen);
  findStems(chosen);
  return new Map(readings.map((reading) => [reading, unique(chosenFor(reading))]));
}

/** Groups of readings with one name from one call, which reach different calls of a library inside the helper. */
function twinsAmong(readings: readonly MetricDeclaration[]): [MetricDeclaration, ...MetricDeclaration[]][] {
  const isInnermost = new Set(readings.flatMap(({ calls }) => calls.slice(1)));
  const inner = readings.filter(({ calls, name }) => calls.length > 1 && name && !isInnermost.has(calls[0]));
  return [...groupBy(inner, ({ outerCall }) => outerCall).values()].flatMap((group) => [
    ...groupBy(group, ({ name }) => name?.value).values(),
  ]);
}

/** Where a call is given one of several strings, each inner reading is built from one of them. */
function mayBeFor(inner: MetricDeclaration, shown: MetricDeclaration): boolean {
  const literals = (text: StringExpression | undefined): unknown[] =>
    text === undefined ? [] : piecesOf(text).flatMap(({ form, node }) => (form === 'literal' ? [node] : []));
  const built = literals(inner.text);
  return inner.name === undefined || literals(shown.text).every((node) => built.includes(node));
}

/** Whether to prefer the readings inside a helper to its call: if they give one known name for each outer call. */
function tellsMore(inner: readonly MetricDeclaration[], shown: MetricDeclaration): boolean {
  const isOneEach = uniqueBy(inner, ({ outerCall }) => outerCall).length === inner.length;
  const isSameGuess = ({ shape, name }: MetricDeclaration): boolean =>
    shape.isGuess === true && name?.value === shown.name?.value && name?.prefixed === shown.name?.prefixed;
  return (
    isOneEach &&
    !inner.every(isSameGuess) &&
    (shown.name === undefined || inner.every(({ name }) => name !== undefined))
  );
}

/** Metrics that one call makes together are each declared at the first call that is theirs alone. */
function placeSiblings(metrics: readonly MetricDeclaration[]): void {
  for (const siblings of groupBy(metrics, ({ outerCall }) => outerCall).values()) {
    const users = groupBy(
      siblings.flatMap(({ calls }) => calls),
      (call) => call,
    );
    for (const metric of siblings.length > 1 ? siblings : []) {
      const isOwn = (call: Call): boolean => users.get(call)?.length === 1;
      if (metric.text?.form !== 'literal') metric.place = metric.calls.findLast(isOwn) ?? metric.place;
    }
  }
}

/** Notes the stem of names that a helper builds from one argument, as `${name}_total` and `${name}_errors` have `name`. */
function findStems(metrics: readonly MetricDeclaration[]): void {
  const built = metrics.flatMap((metric) => {
    const stem = metric.name && (argumentsIn(ownPart(metric.name.text)).at(-1) ?? passedWhole(metric));
    return stem === undefined ? [] : [{ metric, stem }];
  });
  for (const family of groupBy(built, ({ stem }) => stem.target.node).values()) {
    if (uniqueBy(family, ({ metric }) => metric.name?.value).length < 2) continue;
    for (const { metric, stem } of family) {
      const { text } = metric;
      metric.stem = stem;
      // A name that is the bare stem of others can change only where the helper uses it.
      if (text && ownPart(text) === stem.target)
        metric.text = text.form === 'prefixed' ? { ...text, target: stem } : stem;
    }
  }
}

/** The name as an argument, if the library's call is handed it as it is. */
function passedWhole({ text, calls: [call], shape }: MetricDeclaration): Argument | undefined {
  const node = shape.name.property === undefined ? argumentsOf(call)[shape.name.argument] : undefined;
  const target = text && ownPart(text);
  const isPassed = node !== undefined && ts.isIdentifier(node) && target !== undefined && target.node !== node;
  return isPassed ? { form: 'argument', node, target } : undefined;
}

/** The known parts of a text that come from a helper's arguments or a table's rows, and hold no such part in turn. */
function argumentsIn(text: StringExpression): Argument[] {
  const passed = within(text).filter((part) => part.form === 'argument');
  return passed.filter(({ target }) => staticValue(target) && !within(target).some(({ form }) => form === 'argument'));
}

/** Adds to a helper's call what its body shows. */
function adoptFindings(metric: MetricDeclaration, inner: readonly MetricDeclaration[]): void {
  const value = metric.name?.value;
  if (value === undefined) return;
  metric.isSentUnderOtherNames = inner.some(({ isSentUnderOtherNames }) => isSentUnderOtherNames);
  metric.nameBlocker ??= inner.find(({ nameBlocker }) => nameBlocker !== undefined)?.nameBlocker;
  const kinds = new Set(inner.map(({ kind }) => kind));
  if (inner.every(({ name }) => name?.value === value)) {
    if (metric.kind === 'unknown' && kinds.size === 1) metric.kind = [...kinds][0] ?? 'unknown';
  } else if (inner.every(({ text }) => endsWithOwnName(text, value))) metric.prefixedElsewhere = true;
  else metric.isSentUnderOtherNames = true;
  metric.prefixedElsewhere ||= inner.some(({ name }) => name?.prefixed) && !metric.name?.prefixed;
}

function endsWithOwnName(text: StringExpression | undefined, value: string): boolean {
  const last = text && piecesOf(text).at(-1);
  return last?.form === 'literal' && value.endsWith(last.node.text);
}

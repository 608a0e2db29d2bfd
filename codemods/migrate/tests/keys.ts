// Finds the old keys in a test, and tells which metric each belongs to, so that it gets that metric's new key:
//
//   expect(counter.inc).toHaveBeenCalledWith({ status: 'ok' });   // what the code passes to `inc`
//   expect(await valueOf('jobs_done', { status: 'ok' })).toBe(1);  // beside a metric's name
//   expect(response).toEqual({ status: 'ok' });                    // no label, so it stays

import type { CallSite } from '../../../core/analysis/flow/callables';
import type { Value } from '../../../core/analysis/flow/graph';
import { ts } from '../../../core/analysis/source/compiler';
import {
  argumentsOf,
  dottedPath,
  forEachDescendant,
  isAccess,
  isCall,
  keyText,
  methodCall,
  unwrap,
} from '../../../core/analysis/source/syntax';
import { narrow } from '../../../core/collections';
import type { Edit } from '../../../core/files/edits';
import type { MetricTargets } from '../../rewrite/rename-targets';
import { contentOf, renameProperty } from '../../rewrite/tokens';
import { ABOUT_METRICS } from '../mentions-in-code';
import { type Assertion, assertionOf, type ValueUse, usesOfValue, statementOf } from './test-code';
import { keyFinding, type NewKeys, type TestFile, type TestFinding } from './test-file';

/** An old key as a test writes it: in an object, in a list, as a StatsD tag, or to read a property. */
interface Occurrence {
  readonly node: ts.Node;
  readonly key: string;
  /** None where the place of the key depends on its spelling. */
  readonly edit: ((to: string) => Edit) | undefined;
  /** The object or string that a test compares. For a read, it is the expression that is read from. */
  readonly value: ts.Node;
  readonly isRead?: true;
  /** All the keys of the object, or all the strings of the list. */
  readonly keys: readonly string[];
}

/** What one use of an occurrence says about it. */
interface KeyVerdict {
  readonly newKeys: NewKeys;
  readonly isCertain: boolean;
}

/** Objects that a test's expected value may be compared with: an argument of a spied call, or a function's result. */
interface ComparedObjects {
  readonly objects: readonly Value[];
  readonly call?: CallSite;
  readonly argument?: ts.Node;
}

const UNRELATED: KeyVerdict = { newKeys: [], isCertain: false };

const FAKES_LIBRARY =
  /\b(?:create(?:UpDown)?(?:Counter|Histogram|Gauge)\s*[:,}]|(?:getMeter|create(?:UpDown)?(?:Counter|Histogram|Gauge))['"]|mock\(['"](?:prom-client|@prometheus-io|@opentelemetry\/api))/;

/** What the libraries, and the helpers of tests, call the labels of a series. */
const LABELS = /(?:label|attribute|attr|tag|dimension)s$|labelNames$|labelValues$|hashMap$/i;

/** Finds the old keys in a test's objects, lists and property reads that belong to a metric. */
export function findKeys(test: TestFile): TestFinding[] {
  const findings: TestFinding[] = [];
  forEachDescendant(test.tree, (node) => {
    const found = occurrenceAt(node, (key) => test.renames.keys.has(key));
    if (found === undefined || test.renames.isEdited(node)) return;
    const verdicts = found.isRead
      ? [judgeObserved(found, { actual: found.value as ts.Expression }, [], test)]
      : usesOfValue(found.value, test.variables).map((position) => judgeWritten(found, position, test));
    const newKeys = verdicts.flatMap((verdict) => verdict.newKeys);
    // An object that is also passed to the code, or that has the new key already, needs a person.
    const isTaken = test.renames.isSite(node) || newKeys.some(([, to]) => found.keys.includes(to));
    const isCertain = !isTaken && verdicts.every((verdict) => verdict.isCertain);
    findings.push(
      ...keyFinding({ start: node.getStart(), key: found.key }, newKeys, isCertain ? found.edit : undefined),
    );
  });
  return findings;
}

function occurrenceAt(node: ts.Node, isOldKey: (key: string) => boolean): Occurrence | undefined {
  if (!ts.isIdentifier(node) && !ts.isStringLiteralLike(node) && !ts.isTemplateHead(node)) return undefined;
  const [key = '', tagValue] = node.text.split(':');
  if (!isOldKey(key)) return undefined;
  const { parent } = node;
  const property = { node, key, keys: [key], edit: (to: string) => renameProperty(node, to) };

  if (isAccess(parent) && parent.expression !== node) {
    const isKey = tagValue === undefined && (ts.isPropertyAccessExpression(parent) || !ts.isIdentifier(node));
    if (isKey) return { ...property, value: parent.expression, isRead: true };
    // prom-client keeps a series under its sorted labels, as in `hashMap['queue:mail,']`.
    const isSeries = tagValue !== undefined && dottedPath(parent.expression).endsWith('.hashMap');
    return isSeries ? { ...property, value: parent.expression, isRead: true, edit: undefined } : undefined;
  }
  if (ts.isBindingElement(parent) && (parent.propertyName ?? parent.name) === node) {
    const { parent: declaration } = parent.parent;
    const source = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
    const isProperty = ts.isObjectBindingPattern(parent.parent) && parent.dotDotDotToken === undefined;
    return source && isProperty ? { ...property, value: source, isRead: true } : undefined;
  }
  if ((ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent)) && parent.name === node) {
    const keys = parent.parent.properties.flatMap(({ name }) => keyText(name) ?? []);
    // An object that has `labels` describes a series, and its other keys, such as `name`, are no labels.
    const isSeries = keys.some((one) => LABELS.test(one) && !isOldKey(one));
    return isSeries || tagValue !== undefined ? undefined : { ...property, value: parent.parent, keys };
  }
  if (ts.isIdentifier(node) || ts.isPropertyAssignment(parent) || (ts.isTemplateHead(node) && tagValue === undefined))
    return undefined;
  const { start } = contentOf(node);
  const edit = (to: string): Edit => ({ start, end: start + key.length, text: to });
  const list = tagValue === undefined && ts.isArrayLiteralExpression(parent) ? parent.elements : [];
  const keys = list.map((element) => (ts.isStringLiteralLike(element) ? element.text : ''));
  return { node, key, edit, value: ts.isTemplateHead(node) ? parent : node, keys };
}

/** A key that the test writes counts if it is compared with what the code made, or stands beside a metric's name. */
function judgeWritten(found: Occurrence, position: ValueUse, test: TestFile): KeyVerdict {
  const { outer, path, containers } = position;
  const assertion = assertionOf(outer);
  const passed = assertion && judgePassed(found, assertion, path, test, outer);
  if (passed !== undefined) return passed;
  if (test.renames.isSite(found.node) && assertion === undefined) return UNRELATED;

  const call = isCall(outer.parent) ? outer.parent : undefined;
  const siblings = [...containers.map(membersOf), call === undefined ? [] : argumentsOf(call)];
  const beside = siblings.map((nodes) => nodes.flatMap((node) => test.metricsAt(unwrap(node)))).find((all) => all[0]);
  if (beside === undefined) return assertion ? judgeObserved(found, assertion, path, test) : UNRELATED;

  const isLabels = path.some((name) => LABELS.test(name)) || hasOnlyKeysOf(beside, found, test);
  const callees = call === undefined ? [] : test.renames.flow.cellOf(call.expression).values;
  const { project } = test.renames.codebase;
  if (callees.some(({ node }) => node !== undefined && !project.isInTest(node))) {
    // The code is given this object. If it records with it, the rewrite of the code has dealt with the key.
    const records = siblings
      .flat()
      .some((node) => test.renames.isSite(node) || (!test.names.has(node) && test.metricsAt(node).length > 0));
    return isLabels && !records ? { newKeys: test.newKeysOn(beside, found.key), isCertain: true } : UNRELATED;
  }
  const isWord = !ts.isObjectLiteralExpression(found.value) && !/^\W*[\w.-]+:/.test(found.value.getText());
  return isWord && !isLabels ? UNRELATED : { newKeys: test.newKeysOn(beside, found.key), isCertain: isLabels };
}

/** The key is compared with an object that the code passes to a spy, or returns. It changes where that object does. */
function judgePassed(
  { key, keys }: Occurrence,
  assertion: Assertion,
  path: readonly string[],
  test: TestFile,
  expected?: ts.Node,
): KeyVerdict | undefined {
  const { renames } = test;
  const calls = givenTheSameStrings(test.spiedCalls.of(assertion, test.variables), expected);
  const sources: ComparedObjects[] = calls.flatMap((call) =>
    call.arguments.flatMap(({ values }, index) =>
      (assertion.spiedArgument ?? index) === index
        ? { objects: at(path, values), call, argument: argumentsOf(call.node)[index] }
        : [],
    ),
  );
  sources.push({ objects: at(path, renames.flow.cellOf(assertion.actual).values) });

  const fakesLibrary = FAKES_LIBRARY.test(test.tree.text);
  const newKeysIn = ({ objects, argument, call }: ComparedObjects): NewKeys => {
    // The instruments of a fake library are wrapped by adapters like real ones, so their spies see what is sent.
    const receiver = fakesLibrary && call ? methodCall(call.node)?.receiver : undefined;
    const metrics = receiver === undefined ? [] : renames.metricsBehind(receiver);
    const made = metrics.filter(({ declarations }) => !declarations.some(({ calls }) => test.isMocked(calls[0])));
    const sent = test.newKeysOn(made, key);
    if (sent.length > 0) return sent;
    // An object that a mocked module would make is written by the test itself, with the keys that it has now.
    if (
      haveKey(
        objects.filter(({ node }) => node && test.isMocked(node)),
        key,
      )
    )
      return [[undefined, key]];
    const changed = [...renames.passedKeys(key, objects, argument)].map(([{ metric }, to]) => [metric, to] as const);
    const isFromCode = ({ node }: Value): boolean => node !== undefined && !renames.codebase.project.isInTest(node);
    const staysAsItIs = changed.length === 0 && haveKey(argument ? objects : objects.filter(isFromCode), key);
    return staysAsItIs ? [[undefined, key]] : changed;
  };
  const withKey = sources.filter((source) => newKeysIn(source).length > 0);
  if (withKey.length === 0) return undefined;
  const run = narrow(withKey, ({ call }) => call === undefined || test.spiedCalls.runBy(assertion.actual).has(call));
  const likeliest = narrow(run, ({ objects }) => keys.every((one) => haveKey(objects, one)));
  return { newKeys: likeliest.flatMap(newKeysIn), isCertain: true };
}

/** Whether one of the objects has a key, itself or from an object that is spread into it. */
function haveKey(objects: readonly Value[], key: string): boolean {
  const all = new Set(objects);
  for (const { parents = [] } of all) for (const { cell } of parents) for (const value of cell.values) all.add(value);
  // Reading a key makes a slot for it too, so a slot counts only if a known value is in it.
  return [...all].some(
    ({ node, slots }) =>
      slots?.get(key)?.values.some((value) => !value.isOpaque) ||
      (node && ts.isObjectLiteralExpression(node) && node.properties.some(({ name }) => keyText(name) === key)),
  );
}

/** The key is compared with, or read from, something that the analysis cannot follow, such as an exported series. */
function judgeObserved(found: Occurrence, assertion: Assertion, path: readonly string[], test: TestFile): KeyVerdict {
  const passed = found.isRead && judgePassed(found, assertion, [], test);
  if (passed) return passed;
  const { actual } = assertion;
  const subject = test.textOf(actual, 1);
  const isLabels =
    path.some((name) => LABELS.test(name)) ||
    (subject.match(/\w+(?=\W*$)|(?<=\.)\w+(?=\)+$)/gm) ?? []).some((word) => LABELS.test(word));
  if (found.isRead && !isLabels) return UNRELATED;
  // A callback's parameter, as in `points.find((point) => point.attributes.key)`, comes from the rest of the statement.
  const origin = found.isRead ? statementOf(actual) : actual;
  const named = test.metricsIn(origin, isLabels ? 3 : 1);
  // A list of keys that is compared with a sorted one may need another order.
  const isCertain = !/\bkeys\(.*\.(?:sort|toSorted)\(/s.test(subject);
  if (named.length > 0 && (isLabels || hasOnlyKeysOf(named, found, test)))
    return { newKeys: test.newKeysOn(named, found.key), isCertain };

  const newKeys = (): NewKeys => test.newKeysNear(actual, found.key);
  const isAboutMetrics = ABOUT_METRICS.test(test.textOf(origin, isLabels ? 3 : 1));
  if (isAboutMetrics && isLabels) return { newKeys: newKeys(), isCertain };
  const inSameTest =
    isLabels && !/span|log|event/i.test(subject) && test.metricsIn(statementOf(actual).parent, 0).length > 0;
  const candidates = isAboutMetrics || inSameTest ? newKeys() : [];
  return { newKeys: candidates.filter(([metric]) => metric && hasOnlyKeysOf([metric], found, test)), isCertain: false };
}

/** Of the calls of a helper such as `count(name, labels)`, those with the strings that the test expects. */
function givenTheSameStrings(calls: readonly CallSite[], expected: ts.Node | undefined): readonly CallSite[] {
  const strings =
    expected && isCall(expected.parent) ? argumentsOf(expected.parent).filter(ts.isStringLiteralLike) : [];
  const textsOf = (call: CallSite): string[] =>
    call.arguments.flatMap(({ values }) =>
      values.flatMap(({ node }) => (node && ts.isStringLiteralLike(node) ? node.text : [])),
    );
  return narrow(calls, (call) => strings.every(({ text }) => textsOf(call).includes(text)));
}

/** The values under a path of properties. A list also stands for its elements. */
function at([first, ...rest]: readonly string[], values: readonly Value[]): Value[] {
  const all = values.flatMap((value) => (value.kind === 'array' ? [value, ...value.held] : value));
  return first === undefined
    ? all
    : at(
        rest,
        all.flatMap(({ slots }) => slots?.get(first)?.values ?? []),
      );
}

function membersOf(container: ts.Node): readonly ts.Expression[] {
  if (ts.isArrayLiteralExpression(container)) return container.elements;
  const { properties } = container as ts.ObjectLiteralExpression;
  return properties.flatMap((property) => {
    if (ts.isShorthandPropertyAssignment(property)) return property.name;
    if (!ts.isPropertyAssignment(property)) return [];
    const { name, initializer } = property;
    // OpenTelemetry keeps the name one level down, in `descriptor`.
    const isDescriptor = keyText(name) === 'descriptor' && ts.isObjectLiteralExpression(initializer);
    return isDescriptor ? membersOf(initializer) : [name as ts.Expression, initializer];
  });
}

function hasOnlyKeysOf(metrics: readonly MetricTargets[], { keys, value }: Occurrence, { renames }: TestFile): boolean {
  const isTag = keys.length === 0 && /^.[\w.-]+:/.test(value.getText());
  return (
    isTag ||
    (keys.length > 0 && metrics.some((metric) => keys.every((key) => renames.sentKey(metric, key) !== undefined)))
  );
}

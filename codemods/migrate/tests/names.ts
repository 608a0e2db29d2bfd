// Finds the old names in a test's strings, and tells a metric's name from a word that is only spelled like one.

import type { CallSite } from '../../../core/analysis/flow/callables';
import { ts } from '../../../core/analysis/source/compiler';
import { argumentsOf, forEachDescendant, isCall } from '../../../core/analysis/source/syntax';
import { unique } from '../../../core/collections';
import { printable, quote } from '../../../core/quote';
import { asDeclared, isDistinctive, wordsIn } from '../../search/mentions';
import { type Sighting, sightingsIn, standsAsName } from '../../search/sightings';
import { ABOUT_METRICS, innermostAt, isStillRight, isString, namesSomethingElse } from '../mentions-in-code';
import { afterName, descriptionFinding, isInScrape, LABEL, nameFinding } from './scrape-text';
import { assertionOf, isTitle, statementOf } from './test-code';
import { keyFinding, type TestFile, type TestFinding } from './test-file';

/** A key in an object that a snapshot prints. */
const PRINTED_KEY = /(?<=^\s*\\?["'])[\w.-]+(?=\\?["']: )/gm;
const READS_SCRAPE = /prometheus|scrape|\/metrics\b/i;

/** Finds the old names in a test's strings, and the labels in those strings. It fills `test.names`. */
export function findNames(test: TestFile): TestFinding[] {
  const { tree, renames } = test;
  const sightings = sightingsIn(tree.text, wordsIn(tree.text), renames.index);
  const sighted = new Set<ts.Node>();
  const findings = sightings.flatMap((sighting, index) => {
    const node = innermostAt(tree, sighting.start);
    sighted.add(node);
    if (isString(node)) return inString(node, sighting, sightings[index + 1]?.start ?? Infinity, test);
    if (ts.isIdentifier(node)) return asProperty(node, sighting, test);
    return ts.isToken(node) || !standsAsName(tree.text, sighting) ? [] : onlyMentioned(tree.text, sighting);
  });

  const settled = new Set(findings.map(({ start }) => start));
  forEachDescendant(tree, (node) => {
    if (ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)) findings.push(...staleConstant(node, test));
    if (!isString(node) || isTitle(node) || renames.isSite(node) || renames.isEdited(node)) return;
    const passed = ts.isStringLiteralLike(node) && !sighted.has(node) ? expectedOfSpy(node, test) : undefined;
    const more = passed ?? [...looseLabels(node, test), ...partsOfNames(node, test), ...descriptions(node, test)];
    findings.push(...more.filter(({ start }) => !settled.has(start)));
  });
  return findings;
}

/** A name in a string, and its labels, which end where the `next` name starts. */
function inString(node: ts.LiteralLikeNode, sighting: Sighting, next: number, test: TestFile): TestFinding[] {
  const { renames } = test;
  const { text } = test.tree;
  if (isStillRight(text, sighting, 'test') || namesSomethingElse(node, sighting)) return [];
  const string = ts.isLiteralExpression(node) ? node : (ts.findAncestor(node, ts.isTemplateExpression) ?? node);
  const isWhole = ts.isStringLiteralLike(node) && node.text === sighting.mention.name;
  const isDone = renames.isSite(node) || renames.isEdited(node);
  const passed = isWhole && !isDone ? expectedOfSpy(node, test) : undefined;
  if (passed !== undefined) return passed;

  const meaning = isDone ? 'metric' : meaningOf(node, sighting, isWhole, test);
  if (meaning === 'none') return [];
  if (meaning === 'metric') test.noteName(node, sighting.mention);
  if (isDone) return [];
  if (meaning === 'other' || isTitle(string)) return onlyMentioned(text, sighting);
  if (meaning === 'unsure') return nameFinding(text, sighting, false);

  // A whole string is spelled as the code declares it, unless the test looks for it in a Prometheus exporter's page.
  const isScraped = READS_SCRAPE.test(text) && /contain|match|include/i.test(userOf(node)) && !node.text.includes('.');
  const mention = isWhole && !isScraped ? asDeclared(sighting.mention, renames.index) : sighting.mention;
  return [
    ...nameFinding(text, { ...sighting, mention }, !followsComputedText(text, sighting)),
    ...afterName(text, sighting, Math.min(string.end, next), renames),
  ];
}

/** Whether a word in a string means the metric, may do so, is the `other` thing of that name, or is just a word. */
function meaningOf(
  node: ts.Node,
  sighting: Sighting,
  isWhole: boolean,
  test: TestFile,
): 'metric' | 'unsure' | 'other' | 'none' {
  const { text } = test.tree;
  const { name, to, metrics, problem } = sighting.mention;
  if (isInScrape(text, sighting)) return 'metric';
  if (!standsAsName(text, sighting)) {
    if (!isWhole || !ABOUT_METRICS.test(userOf(node))) return 'none';
    return isLookUp(node) ? 'metric' : 'unsure';
  }
  const isAboutMetrics = ABOUT_METRICS.test(test.textOf(statementOf(node), 2));
  const isPattern = to === name && problem !== undefined;
  if (isPattern) return isAboutMetrics ? 'unsure' : 'none';
  if (isAboutMetrics) return 'metric';
  if (metrics.some((metric) => test.renames.isStillSpelled(metric.name))) return 'other';
  // No call in the code gives this spy the name, so it may be the event of an analytics client or the like.
  return isWhole && assertionOf(node)?.spiedArgument !== undefined ? 'unsure' : 'metric';
}

/** `samples.jobs_done`, where a test keeps metrics by name. A variable that is named after its metric does not count. */
function asProperty(node: ts.Identifier, sighting: Sighting, test: TestFile): TestFinding[] {
  const { renames } = test;
  const { parent } = node;
  const isKey = (ts.isPropertyAccessExpression(parent) || ts.isPropertyAssignment(parent)) && parent.name === node;
  if (!isKey || !isDistinctive(node.text) || renames.isSite(node) || renames.isEdited(node)) return [];
  if (renames.isStillSpelled(node.text) || !ABOUT_METRICS.test(test.textOf(statementOf(node), 1))) return [];
  test.noteName(node, sighting.mention);
  const { name, to } = sighting.mention;
  return nameFinding(test.tree.text, sighting, name === node.text && /^\w+$/.test(to));
}

function onlyMentioned(text: string, sighting: Sighting): TestFinding[] {
  return nameFinding(text, sighting, false).map((finding) => ({ ...finding, effect: 'mention' }));
}

/** In `${prefix}jobs_done`, the root would have to go before the prefix. */
function followsComputedText(text: string, { start, mention }: Sighting): boolean {
  const before = text.slice(Math.max(0, start - 4), start);
  return before.endsWith('}') || (/\+\s*.$/.test(before) && mention.metrics.some(({ prefixed }) => prefixed));
}

/** The code that uses a string: the callee, the object that it indexes, or the statement that compares it. */
function userOf({ parent }: ts.Node): string {
  if (isCall(parent) || ts.isElementAccessExpression(parent)) return parent.expression.getText();
  return ts.isBinaryExpression(parent) ? statementOf(parent).getText() : '';
}

/** A common word is edited only where it is the first argument of a look-up, or is compared with a `name`. */
function isLookUp(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isBinaryExpression(parent)) return /\bname$/.test(parent.left.getText());
  return (
    isCall(parent) &&
    argumentsOf(parent)[0] === node &&
    assertionOf(node) === undefined &&
    /metric\w*$/i.test(userOf(node))
  );
}

/** A whole string that is the old description of a metric. */
function descriptions(node: ts.Node, test: TestFile): TestFinding[] {
  if (!ts.isStringLiteralLike(node) || !node.text.includes(' ')) return [];
  const description = [...test.renames.names.keys()]
    .flatMap((name) => test.renames.metricNamed(name))
    .map((metric) => test.renames.descriptionOf(metric))
    .find((one) => one?.from === node.text);
  const isPlain = node.getText().slice(1, -1) === node.text;
  return description && isPlain ? [descriptionFinding(node.getStart() + 1, description)] : [];
}

/**
 * A string that a test expects a spy to get changes as the code's own string does. That may be only a part of the name,
 * or not at all, as for a log event that is spelled like the metric. None if the code passes no such string.
 */
function expectedOfSpy(node: ts.StringLiteralLike, test: TestFile): TestFinding[] | undefined {
  const { renames } = test;
  const assertion = renames.mayBePartOfName(node.text) ? assertionOf(node) : undefined;
  const calls = assertion === undefined ? [] : test.spiedCalls.of(assertion, test.variables);
  const given = calls.flatMap((call) => argumentsOf(call.node));
  const [to, ...others] = unique(given.flatMap((argument) => renames.passedName(node.text, argument) ?? []));
  if (to === undefined) {
    const isPassedAsItIs = given.some(
      (one) => ts.isStringLiteralLike(one) && one.text === node.text && !renames.isEdited(one),
    );
    return isPassedAsItIs ? [] : undefined;
  }
  test.names.set(node, renames.metricNamed(node.text));
  const units = unitAddedAt(node, calls, test);
  if (to === node.text) return units;
  const start = node.getStart() + 1;
  const reason = `The old name ${quote(node.text)} is still here. If it means the metric, change it to ${quote(to)}.`;
  return [
    ...units,
    { start, reason, effect: 'breaks', edit: others.length === 0 ? { start, end: node.end - 1, text: to } : undefined },
  ];
}

/** A declaration gains the unit that leaves its name, so a test that expects its exact options fails. */
function unitAddedAt(name: ts.StringLiteralLike, calls: readonly CallSite[], { renames }: TestFile): TestFinding[] {
  const declaring = calls.filter(({ node }) => argumentsOf(node).some((one) => renames.passedName(name.text, one)));
  const edits = declaring.flatMap(({ node }) => renames.editsAt(node));
  const [unit] = edits.flatMap(({ text }) => /\bunit: \S*['"]/.exec(text) ?? []);
  const expectsOptions = assertionOf(name)?.spiedArgument !== undefined;
  if (unit === undefined || !expectsOptions || /Containing|\bany|\.match\b/.test(name.parent.getText())) return [];
  const reason = `The options of this declaration now have ${printable(unit)}. Add that to what the test expects.`;
  return [{ start: name.getStart(), reason, effect: 'breaks' }];
}

/** Labels with no name before them, as in `` `${NAME}{status="ok"}` ``, and the keys of objects in a snapshot. */
function looseLabels(node: ts.Node, test: TestFile): TestFinding[] {
  const text = node.getText();
  const isOld = ({ 0: key }: RegExpExecArray): boolean => test.renames.keys.has(key);
  const [printed] =
    test.names.has(node) || /\b(?:labels|attributes)\b/.test(text) ? [...text.matchAll(PRINTED_KEY)].filter(isOld) : [];
  if (printed !== undefined && (test.names.has(node) || ABOUT_METRICS.test(statementOf(node).getText()))) {
    const reason = 'This snapshot has old labels, and lists its keys in order. Update it with your test runner.';
    return [{ start: node.getStart() + printed.index, reason, effect: 'breaks' }];
  }
  const labels = [...text.matchAll(LABEL)].filter(isOld);
  // A label after a name that is not ours belongs to another metric, and one in a tag to HTML.
  const isLoose = ({ index }: RegExpExecArray): boolean =>
    !/(?:\w\\?\{[^}]*|<\w[^>]*)$/.test(text.slice(Math.max(0, index - 300), index));
  const statement = statementOf(node);
  const isAboutMetrics = (): boolean =>
    test.metricsIn(statement, 3).length > 0 || ABOUT_METRICS.test(test.textOf(statement, 3));
  if (labels.length === 0 || !isAboutMetrics()) return [];
  return labels.filter(isLoose).flatMap(({ 0: key, index }) => {
    const start = node.getStart() + index;
    return keyFinding({ start, key }, test.newKeysNear(node, key), (to) => ({
      start,
      end: start + key.length,
      text: to,
    }));
  });
}

function staleConstant(node: ts.Node, { renames, tree }: TestFile): TestFinding[] {
  const name = ts.isImportSpecifier(node.parent) ? undefined : renames.staleNameIn(node);
  if (name === undefined || !ABOUT_METRICS.test(tree.text)) return [];
  const cause = `${quote(node.getText())} keeps the old name ${quote(name)}, because other code uses it too`;
  const reason = `${cause}. If it means the metric, use ${quote(renames.names.get(name) ?? '')} here.`;
  return [{ start: node.getStart(), reason, effect: 'breaks' }];
}

/** A test may match a part of a name, as in `name.startsWith('shop_')`. It fails if no name has that part any more. */
function partsOfNames(node: ts.Node, test: TestFile): TestFinding[] {
  const { names } = test.renames;
  const text = node.getText().replaceAll('\\.', '.');
  const [, anchor = '', part = ''] = /^[^\w^]{1,2}(\^?)([\w.]+?)(?:\.[*+].*|\W{1,3}\w?)$/.exec(text) ?? [];
  if (test.names.has(node) || !isDistinctive(part) || part.length < 4) return [];
  const isStart = anchor !== '' || /startsWith$/.test(userOf(node));
  const has = (name: string): boolean => (isStart ? name.startsWith(part) : name.includes(part));
  const lost = [...names].find(([from, to]) => has(from) && !has(to));
  const isMatched =
    assertionOf(node) !== undefined ||
    ts.isTemplateLiteralToken(node) ||
    /(?:With|includes|match|test)$/.test(userOf(node));
  if (lost === undefined || !isMatched || !ABOUT_METRICS.test(test.textOf(statementOf(node), 2))) return [];
  const reason = `${quote(part)} is part of the old name ${quote(lost[0])}, which becomes ${quote(lost[1])}. If it means the metric, change it.`;
  return [{ start: node.getStart(), reason, effect: 'breaks' }];
}

import { ts } from '../../../core/analysis/source/compiler';
import { argumentsOf, forEachDescendant, isCall } from '../../../core/analysis/source/syntax';
import { unique } from '../../../core/collections';
import type { Edit } from '../../../core/files/edits';
import { quote } from '../../../core/quote';
import { isShorthand } from '../../rewrite/tokens';
import { asDeclared, isDistinctive, type Mention, wordsIn } from '../../search/mentions';
import { noticeOfName, type Sighting, sightingsIn, standsAsName } from '../../search/sightings';
import { ABOUT_METRICS, innermostAt, isString, isStillRight, namesSomethingElse } from '../mentions-in-code';
import type { Renames } from './renames';
import { assertionOf, isTitle, statementOf } from './test-code';
import { keyFinding, type TestFile, type TestFinding } from './test-file';

/** A label in scrape text, in a query or in a regular expression for one; and a tag in a StatsD datagram. */
const LABEL = /(?<![\w.$-])[a-z_][\w.]*(?=\\*(?:=~?|![=~])\\*["'])/gi;
const TAG = /(?<=[#,])[a-z_][\w.-]*(?=:)/gi;
/** A key in an object that a snapshot prints. */
const PRINTED_KEY = /(?<=^\s*\\?["'])[\w.-]+(?=\\?["']: )/gm;
const READS_SCRAPE = /prometheus|scrape|\/metrics\b/i;

/** Finds the old names in a test's strings, and the labels that follow them. It fills `test.names`. */
export function findNames(test: TestFile): TestFinding[] {
  const { tree, renames } = test;
  const sightings = sightingsIn(tree.text, wordsIn(tree.text), renames.index);
  const findings = sightings.flatMap((sighting, index) => judge(sighting, sightings[index + 1]?.start, test));
  const settled = new Set(findings.map(({ start }) => start));
  forEachDescendant(tree, (node) => {
    if (ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)) findings.push(...staleConstant(node, test));
    if (!isString(node) || isTitle(node) || renames.isSite(node) || renames.isEdited(node)) return;
    const isWhole = ts.isStringLiteralLike(node) && !test.names.has(node);
    const passed =
      isWhole && !sightings.some(({ start }) => start > node.getStart() && start < node.end)
        ? expectedPart(node, test)
        : undefined;
    const more = passed ?? [...looseLabels(node, test), ...partsOfNames(node, test), ...descriptions(node, test)];
    findings.push(...more.filter(({ start }) => !settled.has(start)));
  });
  return findings;
}

/** The same for a file that holds scrape text alone. */
export function findNamesInScrape(text: string, renames: Renames): TestFinding[] {
  const sightings = sightingsIn(text, wordsIn(text), renames.index).filter((one) => isInScrape(text, one));
  return sightings.flatMap((one) => [...nameFinding(text, one, true), ...afterName(text, one, text.length, renames)]);
}

function judge(sighting: Sighting, next: number | undefined, test: TestFile): TestFinding[] {
  const { tree, renames } = test;
  const { text } = tree;
  const node = innermostAt(tree, sighting.start);
  const isTelling = standsAsName(text, sighting) || isInScrape(text, sighting);
  const metrics = sighting.mention.metrics.flatMap(({ name }) => renames.metricNamed(name));
  const string =
    ts.isTemplateLiteralToken(node) && !ts.isStringLiteralLike(node)
      ? (ts.findAncestor(node, ts.isTemplateExpression) ?? node)
      : node;
  const mention = (): TestFinding[] => nameFinding(text, sighting, false).map((one) => ({ ...one, effect: 'mention' }));

  if (ts.isIdentifier(node)) {
    // A key of an object of metrics by name. A variable may well be named after its metric.
    const isKey = (node.parent as ts.NamedDeclaration).name === node && !ts.isVariableDeclaration(node.parent);
    const counts = isKey && isTelling && !isShorthand(node) && !renames.isSite(node) && !renames.isEdited(node);
    const isUsed =
      counts && !renames.isStillSpelled(node.text) && ABOUT_METRICS.test(test.textOf(statementOf(node), 1));
    if (!isUsed) return [];
    test.names.set(node, metrics);
    return nameFinding(text, sighting, sighting.mention.name === node.text && /^\w+$/.test(sighting.mention.to));
  }
  if (!isString(node)) return isTelling && !ts.isToken(node) ? mention() : [];
  if (isStillRight(text, sighting, 'test') || namesSomethingElse(node, sighting)) return [];
  if (isTitle(string)) {
    if (isTelling) test.names.set(node, metrics);
    return isTelling ? mention() : [];
  }
  if (renames.isSite(node) || renames.isEdited(node)) {
    test.names.set(node, metrics);
    return [];
  }

  const isWhole = ts.isStringLiteralLike(node) && node.text === sighting.mention.name;
  const passed = isWhole ? expectedPart(node, test) : undefined;
  if (passed !== undefined) return passed;

  const isAboutMetrics = ABOUT_METRICS.test(isTelling ? test.textOf(statementOf(node), 2) : contextOf(node));
  const isPattern = sighting.mention.to === sighting.mention.name && sighting.mention.problem !== undefined;
  if (isPattern || (!isTelling && !(isWhole && isAboutMetrics)))
    return isPattern && isAboutMetrics ? nameFinding(text, sighting, false) : [];

  const isAmbiguous = metrics.some(({ name }) => renames.isStillSpelled(name.current));
  if (isAmbiguous && !isAboutMetrics && !isInScrape(text, sighting)) return mention();
  // No call in the code gives this spy the name, so it may be the event of an analytics client or the like.
  if (isWhole && !isAboutMetrics && assertionOf(node)?.spiedArgument !== undefined)
    return nameFinding(text, sighting, false);
  const isBare =
    !isWhole || (READS_SCRAPE.test(text) && /contain|match|include/i.test(contextOf(node)) && !node.text.includes('.'));
  const spelled = isBare ? sighting : { ...sighting, mention: asDeclared(sighting.mention, renames.index) };
  const followsPrefix =
    text[sighting.start - 1] === '}' ||
    (/\+\s*.$/.test(text.slice(sighting.start - 4, sighting.start)) &&
      sighting.mention.metrics.some(({ prefixed }) => prefixed));
  test.names.set(node, [...(test.names.get(node) ?? []), ...metrics]);
  return [
    ...nameFinding(text, spelled, !followsPrefix && (isTelling || isLookUp(node))),
    ...afterName(text, sighting, Math.min(string.end, next ?? Infinity), renames),
  ];
}

/** The callee or the other operand that a string is used with. */
function contextOf({ parent }: ts.Node): string {
  if (isCall(parent)) return parent.expression.getText();
  return ts.isBinaryExpression(parent)
    ? statementOf(parent).getText()
    : ts.isElementAccessExpression(parent)
      ? parent.expression.getText()
      : '';
}

/** A common word is edited only where it is the first argument of a look-up, or is compared with a `name`. */
function isLookUp(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isBinaryExpression(parent)) return /\bname$/.test(parent.left.getText());
  return (
    isCall(parent) &&
    argumentsOf(parent)[0] === node &&
    assertionOf(node) === undefined &&
    /metric\w*$/i.test(contextOf(node))
  );
}

/** `# TYPE name gauge`, or a name at the start of a line with a sample's value after it. */
function isInScrape(text: string, { start, end }: Sighting): boolean {
  const [before, after] = [text.slice(Math.max(0, start - 12), start), text.slice(end, end + 40)];
  if (/# (?:HELP|TYPE|UNIT) $/.test(before)) return true;
  return /(?:^|[\n'"`^/]|\\n)\s*$/.test(before) && /^(?:\\?\{| [\d.]+(?:[\n\r'"`$/\\]|$)|:[\d.]+\\?\|)/.test(after);
}

/** The edit replaces the name within the word, and escapes its dots as the word does: `/queue\.wait/`. */
function nameFinding(text: string, { start, end, mention }: Sighting, isCertain: boolean): TestFinding[] {
  const reason = noticeOfName(mention, '', 'here');
  if (reason === undefined) return [];
  const word = text.slice(start, end);
  const dot = /\\*\./.exec(word)?.[0] ?? '.';
  const written = mention.name.replaceAll('.', dot);
  const at = start + word.indexOf(written);
  const canEdit = isCertain && mention.problem === undefined && at >= start;
  const edit = { start: at, end: at + written.length, text: mention.to.replaceAll('.', dot) };
  return [{ start, reason, effect: 'breaks', edit: canEdit ? edit : undefined }];
}

/** The labels, the tags or the description that follow a name on its line. */
function afterName(text: string, { start, end, mention }: Sighting, limit: number, renames: Renames): TestFinding[] {
  const rest = text.slice(end, Math.min(limit, end + 2000)).split(/[\r\n]|\\n/)[0] ?? '';
  if (text.endsWith('# HELP ', start)) return helpAfter(mention, rest, end, renames);
  return [...rest.matchAll(/^:.*\|/.test(rest) ? TAG : LABEL)].flatMap(({ 0: key, index }) => {
    const carriers = mention.labels.carriers(key).filter(({ attribute }) => attribute !== undefined);
    // A scrape has the metric's own `job` or `instance`. Only Prometheus itself would add others.
    const newKeys = carriers.flatMap(({ attribute, to, doubt }) =>
      renames
        .metricNamed(attribute?.metric.name ?? '')
        .map((one) => [one, doubt ? (renames.sentKey(one, key) ?? to) : to] as const),
    );
    const at = end + index;
    const edit = (to: string): Edit => ({ start: at, end: at + key.length, text: to });
    return keyFinding({ start: at, key }, newKeys, mention.problem === undefined ? edit : undefined);
  });
}

function helpAfter({ metrics }: Mention, rest: string, start: number, renames: Renames): TestFinding[] {
  const [metric] = metrics.flatMap(({ name }) => renames.metricNamed(name));
  const description = metric && renames.descriptionOf(metric);
  return description && rest.startsWith(` ${description.from}`) ? [descriptionFinding(start + 1, description)] : [];
}

function descriptions(node: ts.Node, test: TestFile): TestFinding[] {
  if (!ts.isStringLiteralLike(node) || !node.text.includes(' ')) return [];
  const description = [...test.renames.names.keys()]
    .flatMap((name) => test.renames.metricNamed(name))
    .map((metric) => test.renames.descriptionOf(metric))
    .find((one) => one?.from === node.text);
  const isPlain = node.getText().slice(1, -1) === node.text;
  return description && isPlain ? [descriptionFinding(node.getStart() + 1, description)] : [];
}

function descriptionFinding(start: number, { from, to }: { from: string; to: string }): TestFinding {
  const reason = `The description ${quote(from)} is still here. Change it to ${quote(to)}.`;
  return { start, reason, effect: 'breaks', edit: { start, end: start + from.length, text: to } };
}

/**
 * A string that a test expects a spy to get changes as the code's own string does. That may be only a part of the name,
 * or not at all, as for a log event that is spelled like the metric. None if the code passes no such string.
 */
function expectedPart(node: ts.StringLiteralLike, test: TestFile): TestFinding[] | undefined {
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
  if (to === node.text) return [];
  const start = node.getStart() + 1;
  const reason = `The old name ${quote(node.text)} is still here. If it means the metric, change it to ${quote(to)}.`;
  return [
    { start, reason, effect: 'breaks', edit: others.length === 0 ? { start, end: node.end - 1, text: to } : undefined },
  ];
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
  const isStart = anchor !== '' || /startsWith$/.test(contextOf(node));
  const has = (name: string): boolean => (isStart ? name.startsWith(part) : name.includes(part));
  const lost = [...names].find(([from, to]) => has(from) && !has(to));
  const isMatched =
    assertionOf(node) !== undefined ||
    ts.isTemplateLiteralToken(node) ||
    /(?:With|includes|match|test)$/.test(contextOf(node));
  if (lost === undefined || !isMatched || !ABOUT_METRICS.test(test.textOf(statementOf(node), 2))) return [];
  const reason = `${quote(part)} is part of the old name ${quote(lost[0])}, which becomes ${quote(lost[1])}. If it means the metric, change it.`;
  return [{ start: node.getStart(), reason, effect: 'breaks' }];
}

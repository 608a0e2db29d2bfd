// Judges whether a string or a comment in source code that spells an old name still means the metric.

import { ts } from '../../core/analysis/source/compiler';
import { dottedPath, forEachDescendant, isAccess, isCall, keyText } from '../../core/analysis/source/syntax';
import { quote } from '../../core/quote';
import { matchesWildcard } from '../../core/wildcard';
import { asDeclared } from '../search/mentions';
import type { SeriesNameIndex } from '../search/series-index';
import { type Notice, type Sighting, standsAsName } from '../search/sightings';
import type { Move } from './moves';

/** The spellings that the code no longer sends. */
export interface Gone {
  readonly names: readonly Move[];
  readonly keys: readonly Move[];
}

/** `analysed` is code under the given paths, or bound to it by imports. */
export type Role = 'test' | 'analysed' | 'other';

/** Words that code about metrics uses, and other code hardly does. */
export const ABOUT_METRICS =
  /metric|(?<![a-z])meter|(?:mock|fake|get)Meter|counter|gauge|histogram|prometheus|promClient|statsd|scrape|dataPoint|hashMap|descriptor/i;

const MAY_DEPEND = /\.labels\b|AttributesProcessor|attributeKeys|instrumentName/;
const SQL =
  /\b(?:SELECT\b[^]{1,9999}?\bFROM|(?:CREATE|ALTER|DROP|TRUNCATE) (?:\w+ )*?(?:TABLE|VIEW|INDEX)|(?:INSERT INTO|DELETE FROM|UPDATE \S+ SET))\b/i;
const FILTERS_KEYS = /^attributeKeys$|ListAttributesProcessor$/;
const NAMES_SOMETHING_ELSE = /(?:^|\.)(?:getMeter|getTracer|require|mock)$/;

/**
 * The sightings that stand in a string or a comment: a variable may well be named after its metric. Near the metrics,
 * a name of one word counts where it is a whole string.
 */
export function inStringsAndComments(
  tree: ts.SourceFile,
  sightings: readonly Sighting[],
  index: SeriesNameIndex,
  role: Role,
): Sighting[] {
  return sightings.flatMap((sighting) => {
    const node = innermostAt(tree, sighting.start);
    const isName = standsAsName(tree.text, sighting);
    if (!isString(node))
      return isName && !ts.isMemberName(node) && !ts.isToken(node) ? { ...sighting, isProse: true } : [];
    if (isStillRight(tree.text, sighting, role) || namesSomethingElse(node, sighting)) return [];
    if (node.text === sighting.mention.name && (isName || role === 'analysed')) {
      const isProse = role === 'analysed' && !mayBeReadAsMetric(node);
      const isConstant = ts.findAncestor(node, (one) => isCall(one) || ts.isFunctionLike(one)) === undefined;
      return isProse && !isName && !isConstant
        ? []
        : { ...sighting, mention: asDeclared(sighting.mention, index), isProse };
    }
    if (!isName) return [];
    // Words on either side make it part of a sentence, such as a log's message.
    const [before, after] = [
      tree.text.slice(0, sighting.start).slice(-2),
      tree.text.slice(sighting.end, sighting.end + 3),
    ];
    return { ...sighting, isProse: /[a-z] /.test(before) || /^:? [a-z]/.test(after) };
  });
}

/** A string, a part of a template or a regular expression. */
export function isString(node: ts.Node): node is ts.LiteralLikeNode {
  return ts.isStringLiteral(node) || ts.isRegularExpressionLiteral(node) || ts.isTemplateLiteralToken(node);
}

/** Whether the word in a string is the name of a table, a module, a meter or a tracer. */
export function namesSomethingElse(node: ts.Node, sighting: Sighting): boolean {
  const { parent } = node;
  const string = ts.isLiteralExpression(node) ? node : ts.findAncestor(node, ts.isTemplateExpression);
  if (SQL.test(string?.getText() ?? '') && isSqlName(node.getSourceFile().text, sighting)) return true;
  if (ts.isImportDeclaration(parent) || ts.isExportDeclaration(parent)) return true;
  return isCall(parent) && NAMES_SOMETHING_ELSE.test(dottedPath(parent.expression));
}

/** The analysis found no metric behind this string. It can still be compared with one's name, unlike a log's event. */
function mayBeReadAsMetric(node: ts.Node): boolean {
  const around = ts.findAncestor(node, (one) => ts.isStatement(one) || ts.isFunctionLike(one)) ?? node;
  const code = around.getText().replace(node.getText(), '');
  return ABOUT_METRICS.test(code) || /query|\bname\s*[!=]==?|\.name\b\s*\)/i.test(code);
}

/** In SQL, only a word in single quotes can be a metric's name. Any other is a table or a column. */
export function isSqlName(text: string, { start }: Sighting): boolean {
  return text[start - 1] !== "'";
}

export function mayDependUnnamed(text: string): boolean {
  return MAY_DEPEND.test(text);
}

/** Code that depends on an old spelling without naming its metric: it reads a label, or matches names by a pattern. */
export function unnamedDependents(tree: ts.SourceFile, gone: Gone): Notice[] {
  const keys = new Map(gone.keys.map((move) => [move.from, move]));
  const notices: Notice[] = [];
  forEachDescendant(tree, (node) => {
    const add = (reason: string): void => void notices.push({ start: node.getStart(tree), reason, effect: 'breaks' });
    const key = keys.get(labelReadAt(node) ?? keyFilteredAt(node) ?? '');
    const lost = ts.isStringLiteralLike(node) ? lostByView(node, gone.names) : undefined;
    if (key !== undefined) {
      add(`The old label ${quote(key.from)} is still here. If it means the metric, change it to ${quote(key.to)}.`);
    }
    if (lost !== undefined) {
      add(`This view matches the old name ${quote(lost.from)}, but not ${quote(lost.to)}. Change its pattern.`);
    }
  });
  return notices;
}

/** Where only the root was put before a run-time prefix, the code goes on spelling what follows the prefix. */
export function isStillRight(text: string, { start, mention: { name, to, metrics } }: Sighting, role: Role): boolean {
  if (!to.endsWith(name) || to === name || !metrics.some(({ prefixed }) => prefixed)) return false;
  const [, lead] = /([\w.]*)\$\{[^{}]*\}$/.exec(text.slice(Math.max(0, start - 200), start)) ?? [];
  return role === 'analysed' || lead === to.slice(0, -name.length);
}

/** The smallest node around an offset. For an offset in a comment, that is a node with children. */
export function innermostAt(node: ts.Node, offset: number): ts.Node {
  const child = node.forEachChild((one) => (offset < one.end && one.getStart() <= offset ? one : undefined));
  return child === undefined ? node : innermostAt(child, offset);
}

/** A name that the wildcard in a view's `instrumentName` matches only in its old spelling. */
function lostByView({ parent, text }: ts.LiteralLikeNode, names: readonly Move[]): Move | undefined {
  if (!text.includes('*') || !ts.isPropertyAssignment(parent) || keyText(parent.name) !== 'instrumentName')
    return undefined;
  return names.find(({ from, to }) => matchesWildcard(text, from) && !matchesWildcard(text, to));
}

/** `route`, for `series.labels.route`. */
function labelReadAt(node: ts.Node): string | undefined {
  if (!isAccess(node) || !dottedPath(node.expression).endsWith('.labels')) return undefined;
  // Containers, pods and issues have labels too.
  if (!ABOUT_METRICS.test((ts.findAncestor(node, ts.isFunctionLike)?.parent ?? node.getSourceFile()).getText()))
    return undefined;
  if (ts.isPropertyAccessExpression(node)) return node.name.text;
  return ts.isStringLiteralLike(node.argumentExpression) ? keyText(node.argumentExpression) : undefined;
}

/** `route`, for the `['route']` with which a view of the OpenTelemetry SDK keeps or drops attributes. */
function keyFilteredAt(node: ts.Node): string | undefined {
  if (!ts.isStringLiteralLike(node) || !ts.isArrayLiteralExpression(node.parent)) return undefined;
  const { parent: user } = node.parent;
  const name = isCall(user) ? dottedPath(user.expression) : keyText((user as ts.NamedDeclaration).name);
  return FILTERS_KEYS.test(name ?? '') ? node.text : undefined;
}

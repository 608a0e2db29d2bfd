import { hasVariable, namePattern, variablesIn, withoutVariables } from '../../search/grafana-variables';
import { SeriesLabels } from '../../search/labels';
import { wordsIn } from '../../search/mentions';
import type { Notation, Resolved, SeriesNameIndex } from '../../search/series-index';
import { withoutStrings } from './parse';
import type { Matcher, QueryWalk, Token } from './query-walk';
import type { PromqlNode } from './syntax';

/** Where names are looked up. */
export interface NameLookup {
  readonly index: SeriesNameIndex;
  /** The labels of a series that a recording rule writes. */
  recorded(name: string): SeriesLabels | undefined;
}

/** A regular expression that only lists names, such as `a|b` or `^(a\\.b|c)$`. */
const LIST_OF_NAMES = /^\^?(?:\((?:\?:)?)?((?:[\w:|-]|\\{1,2}\.)+)\)?\$?$/d;

/** Renames the metric and the matchers of a selector, and returns its labels. A lone variable counts as a number. */
export function readSelector(node: PromqlNode, reading: QueryWalk, names: NameLookup): SeriesLabels | undefined {
  const braces = node.child('LabelMatchers');
  if (braces === undefined && withoutVariables(reading.token(node).value) === '') return undefined;

  const [namesBefore, editsBefore] = [reading.names.length, reading.edits.length];
  const parts = namePartsOf(node, reading);
  const sources = parts.map(({ token, notation, operator }) =>
    operator.endsWith('~') ? readNames(token, reading, names) : readName(token, notation, reading, names),
  );
  const found = sources.find((_, index) => parts[index]?.operator.startsWith('='));
  const own = found ?? SeriesLabels.foreign(reading.token(node).value);
  const isDone = reading.renamedAlready.has(node);
  const hasNewName = reading.names.slice(namesBefore).some(({ resolved }) => resolved?.isNewName);
  const labels = isDone ? own.renamed() : hasNewName ? withoutMoved(own, reading.source) : own;
  const matchers = matchersOf(node, reading);

  if (!isDone) {
    const spelled = namesOf(node, reading);
    const renamed = reading.edits.length - editsBefore;
    const resolved = spelled.length === 1 ? reading.names[namesBefore]?.resolved : undefined;
    reading.selections.set(node, {
      node,
      labels,
      matchers,
      naming: renamed === 0 ? 'kept' : renamed === spelled.length && parts.length === 1 ? 'renamed' : 'mixed',
      name: spelled.length === 1 ? (resolved?.to ?? spelled[0]) : undefined,
      metric: resolved?.metrics.length === 1 ? resolved.metrics[0] : undefined,
      isRecorded: spelled.some((name) => names.recorded(name) !== undefined),
    });
  }
  for (const { label } of matchers) reading.renameLabel(label, labels);
  for (const variable of braces === undefined ? [] : matcherVariables(reading.token(braces).value)) {
    reading.labelVariables.push({ variable, labels });
  }
  reading.selected.push(labels);
  return reading.keepsLabels ? labels.unrenamed() : labels;
}

/**
 * Leaves out each old label whose new name the query has already. In `sum by (es_verb, verb) (es_calls * other)`, an
 * earlier run has renamed the `verb` of `es_calls`, so the `verb` that remains is that of `other`.
 */
function withoutMoved(labels: SeriesLabels, query: string): SeriesLabels {
  const words = wordsIn(query);
  return labels.without(labels.names().filter((label) => words.has(labels.newName(label) ?? '')));
}

/** The names that a selector spells out. */
export function namesOf(selector: PromqlNode, reading: QueryWalk): string[] {
  return namePartsOf(selector, reading).flatMap(({ token, operator }) => {
    if (operator !== '=~') return operator === '=' ? [token.value] : [];
    return (listedIn(token) ?? []).map(({ value }) => value.replace(/\\+\./g, '.'));
  });
}

/** A selector's matchers on other labels than the name. */
export function matchersOf(selector: PromqlNode, reading: QueryWalk): Matcher[] {
  return allMatchers(selector, reading).filter(({ label }) => label.value !== '__name__');
}

function allMatchers(selector: PromqlNode, reading: QueryWalk): Matcher[] {
  return (selector.child('LabelMatchers')?.children ?? []).flatMap((node) => {
    const [label, operator, value] = node.children.map((part) => reading.token(part));
    return label && operator && value ? [{ node, label, operator: operator.value, value: value.value }] : [];
  });
}

function namePartsOf(
  selector: PromqlNode,
  reading: QueryWalk,
): { token: Token; notation: Notation; operator: string }[] {
  const part = (node: PromqlNode | undefined, notation: Notation, operator = '='): ReturnType<typeof namePartsOf> =>
    node === undefined ? [] : [{ token: reading.token(node), notation, operator }];
  return [
    ...part(selector.child('Identifier'), 'bare'),
    ...part(selector.child('LabelMatchers')?.child('QuotedLabelName'), 'quoted'),
    ...allMatchers(selector, reading)
      .filter(({ label }) => label.value === '__name__')
      .flatMap(({ node, operator }) => part(node.children[2], 'bare', operator)),
  ];
}

/** Variables that stand for whole matchers, as in `{job="a", $filters}`. */
function matcherVariables(braces: string): string[] {
  const pieces = withoutStrings(braces.slice(1, -1)).split(',');
  return pieces.filter((piece) => !/[=~]/.test(piece)).flatMap(variablesIn);
}

function readName(token: Token, notation: Notation, reading: QueryWalk, names: NameLookup, dot = '.'): SeriesLabels {
  const name = token.value.replaceAll(dot, '.');
  const recorded = names.recorded(name);
  if (recorded !== undefined) return recorded;

  const resolved = names.index.resolve(name, notation);
  if (resolved !== undefined) {
    reading.replace(token, resolved.to.replaceAll('.', dot));
    return take(token, resolved, reading);
  }
  if (hasVariable(name)) return readPattern(token, name, reading, names);
  reading.names.push({ token });
  return SeriesLabels.foreign(name);
}

function readNames(pattern: Token, reading: QueryWalk, names: NameLookup): SeriesLabels {
  const listed = listedIn(pattern);
  if (listed === undefined) {
    const isRaw = reading.source[pattern.end] === '`';
    return readPattern(pattern, isRaw ? pattern.value : pattern.value.replaceAll('\\\\', '\\'), reading, names);
  }
  return SeriesLabels.union(
    listed.map((name) => readName(name, 'bare', reading, names, /\\+\./.exec(name.value)?.[0])),
  );
}

/** The names in a regular expression that only lists names. */
function listedIn(pattern: Token): Token[] | undefined {
  const list = LIST_OF_NAMES.exec(pattern.value)?.indices?.[1];
  if (list === undefined) return undefined;
  return [...pattern.value.slice(...list).matchAll(/[^|]+/g)].map(({ 0: value, index }) => {
    const start = pattern.start + list[0] + index;
    return { start, end: start + value.length, value };
  });
}

function readPattern(token: Token, pattern: string, reading: QueryWalk, names: NameLookup): SeriesLabels {
  const expression = namePattern(pattern, true);
  const resolved = expression && names.index.matching(expression, token.value, 'bare');
  return resolved === undefined ? SeriesLabels.foreign(token.value) : take(token, resolved, reading);
}

function take(token: Token, resolved: Resolved, reading: QueryWalk): SeriesLabels {
  reading.names.push({ token, resolved });
  reading.refuse(resolved.problem);
  if (resolved.doubt !== undefined) reading.doubts.add(resolved.doubt);
  return resolved.labels;
}

import { hasVariable, VARIABLE, variablesIn, withoutVariables } from '../grafana/interpolation';
import { Labels } from '../labels';
import type { Notation, Resolved, SeriesIndex } from '../names/series-index';
import { withoutStrings } from './parse';
import type { Reading, Token } from './reading';
import type { Syntax } from './syntax';

/** Where names are looked up. */
export interface Names {
  readonly index: SeriesIndex;
  /** The labels of a series that a recording rule writes. */
  recorded(name: string): Labels | undefined;
}

/** A regular expression that only lists names, such as `a|b` or `^(a\\.b|c)$`. */
const LIST_OF_NAMES = /^\^?(?:\((?:\?:)?)?((?:[\w:|-]|\\{1,2}\.)+)\)?\$?$/d;

/** Renames the metric and the matchers of a selector, and returns its labels. A lone variable counts as a number. */
export function readSelector(node: Syntax, reading: Reading, names: Names): Labels | undefined {
  const identifier = node.child('Identifier');
  const braces = node.child('LabelMatchers');
  if (braces === undefined && withoutVariables(reading.token(node).value) === '') return undefined;

  const sources = identifier === undefined ? [] : [readName(reading.token(identifier), 'bare', reading, names)];
  const matchers: Token[] = [];
  for (const matcher of braces?.children ?? []) {
    const [label, operator, value] = matcher.children;
    if (label === undefined || operator === undefined || value === undefined) {
      sources.push(readName(reading.token(matcher), 'quoted', reading, names));
    } else if (reading.token(label).value === '__name__') {
      const sign = reading.token(operator).value;
      const named = readNameMatcher(reading.token(value), sign.endsWith('~'), reading, names);
      if (sign.startsWith('=')) sources.push(named);
    } else {
      matchers.push(reading.token(label));
    }
  }

  const labels = sources[0] ?? Labels.foreign(reading.token(node).value);
  for (const matcher of matchers) reading.renameLabel(matcher, labels);
  for (const variable of braces === undefined ? [] : matcherVariables(reading.token(braces).value)) {
    reading.labelVariables.push({ variable, labels });
  }
  reading.selected.push(labels);
  return labels;
}

/** A user's RE2 pattern as a JavaScript one, in which a variable matches anything. Variables alone say nothing. */
export function namePattern(pattern: string, anchored: boolean): RegExp | undefined {
  if (hasVariable(pattern) && !/[A-Za-z\d]/.test(withoutVariables(pattern))) return undefined;
  const source = pattern
    .replace(/^\(\?i\)/, '')
    .replaceAll('(?P<', '(?<')
    .replace(VARIABLE, '.*');
  try {
    return new RegExp(anchored ? `^(?:${source})$` : source, pattern.startsWith('(?i)') ? 'i' : '');
  } catch {
    return undefined;
  }
}

/** Variables that stand for whole matchers, as in `{job="a", $filters}`. */
function matcherVariables(braces: string): string[] {
  const pieces = withoutStrings(braces.slice(1, -1)).split(',');
  return pieces.filter((piece) => !/[=~]/.test(piece)).flatMap(variablesIn);
}

function readName(token: Token, notation: Notation, reading: Reading, names: Names, dot = '.'): Labels {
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
  return Labels.foreign(name);
}

function readNameMatcher(token: Token, isPattern: boolean, reading: Reading, names: Names): Labels {
  if (!isPattern) return readName(token, 'bare', reading, names);

  const list = LIST_OF_NAMES.exec(token.value)?.indices?.[1];
  if (list === undefined) {
    const isRaw = reading.source[token.end] === '`';
    return readPattern(token, isRaw ? token.value : token.value.replaceAll('\\\\', '\\'), reading, names);
  }
  const listed = [...token.value.slice(...list).matchAll(/[^|]+/g)].map(({ 0: value, index }) => {
    const start = token.start + list[0] + index;
    return readName({ start, end: start + value.length, value }, 'bare', reading, names, /\\+\./.exec(value)?.[0]);
  });
  return Labels.union(listed);
}

function readPattern(token: Token, pattern: string, reading: Reading, names: Names): Labels {
  const expression = namePattern(pattern, true);
  const resolved = expression && names.index.matching(expression, token.value, 'bare');
  return resolved === undefined ? Labels.foreign(token.value) : take(token, resolved, reading);
}

function take(token: Token, resolved: Resolved, reading: Reading): Labels {
  reading.names.push({ token, resolved });
  reading.refuse(resolved.problem);
  if (resolved.doubt !== undefined) reading.doubts.add(resolved.doubt);
  return resolved.labels;
}

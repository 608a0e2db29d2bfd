import type { LRParser } from '@lezer/lr';
import { VARIABLE } from '../../search/grafana-variables';
import { type PromqlNode, tooDeep, toSyntax } from './syntax';

// The package has a CommonJS build, but declares its types for ES modules only.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const grammar = require('@prometheus-io/lezer-promql') as { parser: LRParser };
const parser = grammar.parser.configure({ strict: true });

const STRING_OR_COMMENT = /"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'|`[^`]*`|#.*/;
const WORD_WITH_VARIABLE = new RegExp(`(?<![\\w:.])[\\w:.]*(?:(?:${VARIABLE.source})[\\w:.]*)+`);
const TOKEN = new RegExp(
  `${STRING_OR_COMMENT.source}|(${WORD_WITH_VARIABLE.source})|\\bholt_winters(?=\\s*\\()|[{}[\\]]`,
  'g',
);

const ENDS_IN_OPERAND = /[\w)\]}]$/;
const ENDS_IN_KEYWORD =
  /\b(?:and|or|unless|bool|atan2|group_left|group_right)$|\b(?:on|ignoring|group_left|group_right)\s*\([^()]*\)$/i;

/** How far around a variable its context is read. */
const CONTEXT = 200;

/**
 * The expression of a query, or `undefined` if it is not PromQL. Each Grafana variable is first replaced by PromQL
 * of the same length that suits its place, so the offsets in the tree are those of `source`.
 */
export function parsePromql(source: string): PromqlNode | undefined {
  const parse = parser.startParse(mask(source));
  try {
    for (;;) {
      // The parser gives up on a chain of about 150 operators, and has no option for that. `MAX_DEPTH` is our limit.
      const tree = Object.assign(parse, { bigReductionCount: 0 }).advance();
      if (tree !== null) return toSyntax(tree.topNode).children[0];
    }
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    if (error instanceof RangeError) return tooDeep(0, source.length);
    throw error;
  }
}

/** A part of a query on one line, without its comments. */
export function onOneLine(source: string): string {
  const gap = new RegExp(`((?:\\s|#.*)+)|${STRING_OR_COMMENT.source}`, 'g');
  return source.replace(gap, (token: string, space: string | undefined) => (space === undefined ? token : ' '));
}

/** What stands in a query outside its strings and comments. */
export function withoutStrings(source: string): string {
  return source.replace(new RegExp(STRING_OR_COMMENT, 'g'), '');
}

function mask(source: string): string {
  let bracket = '';
  const commasToDrop: number[] = [];
  const masked = source.replace(TOKEN, (token: string, variable: string | undefined, offset: number) => {
    // Prometheus 2 has this function; the grammar, which is Prometheus 3's, does not.
    if (token === 'holt_winters') return 'ln'.padEnd(token.length);
    if (variable === undefined) {
      if (token.length === 1 && token !== '#') bracket = '{['.includes(token) ? token : '';
      return token;
    }
    const end = offset + token.length;
    const before = source.slice(Math.max(0, offset - CONTEXT), offset).trimEnd();
    const after = source.slice(end, end + CONTEXT);
    const standIn = bracket === '{' ? inMatchers(token, before, after) : inExpression(token, before, after, bracket);
    if (bracket === '{' && standIn === '' && /[{,]$/.test(before) && /^\s*,/.test(after)) {
      commasToDrop.push(end + after.indexOf(','));
    }
    return standIn.padEnd(token.length).slice(0, token.length);
  });
  return commasToDrop.reduce((text, at) => `${text.slice(0, at)} ${text.slice(at + 1)}`, masked);
}

/** What to put for a variable between braces. It is a value, an operator or a label, or else whole matchers, which go. */
function inMatchers(word: string, before: string, after: string): string {
  if (/[=~]$/.test(before)) return '""';
  if (/^\s*["'`]/.test(after)) return `${/^\w*/.exec(word)?.[0] ?? ''}=`;
  return /^\s*[=!]/.test(after) ? '_'.repeat(word.length) : '';
}

/** What to put for any other variable: `1` in `x[$range]`, `>` in `x $op 1`, `sum` in `$agg by (a) (x)`, and so on. */
function inExpression(word: string, before: string, after: string, bracket: string): string {
  if (bracket === '[' || /(?:\boffset|@)\s*-?$/i.test(before) || /^[\d.]/.test(word)) return '1';
  if (ENDS_IN_OPERAND.test(before) && !ENDS_IN_KEYWORD.test(before) && !/#.*$/.test(before)) {
    return /^\s*(?:[),]|$)/.test(after) ? '' : '>';
  }
  if (/^\s*(?:by|without)\b/i.test(after)) return 'sum';
  if (/^\s*\(/.test(after)) return isFollowedByGrouping(after) ? 'sum' : 'ln';
  return '_'.repeat(word.length);
}

/** Whether `by` or `without` follows the parentheses that `text` starts with. */
function isFollowedByGrouping(text: string): boolean {
  let depth = 0;
  for (const { 0: parenthesis, index } of text.matchAll(/[()]/g)) {
    depth += parenthesis === '(' ? 1 : -1;
    if (depth === 0) return /^\s*(?:by|without)\b/i.test(text.slice(index + 1));
  }
  return false;
}

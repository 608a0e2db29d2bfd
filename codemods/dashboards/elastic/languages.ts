import { jsonString } from '../documents/json';
import type { DocumentText } from '../documents/text';

/** A field as a query names it. */
export interface FieldToken {
  readonly text: DocumentText;
  /** Whether a function aggregates it, as one would a metric. */
  readonly isMeasured?: boolean;
  /** Whether it stands in ES|QL without backticks. */
  readonly isBareEsql?: boolean;
  /** Whether it only repeats a field of a query, or says how to show one. */
  readonly isEcho?: boolean;
}

/** A string, or a word with the operator after it. Only the latter, or a string with one, is a field. */
const SEARCH_TOKEN =
  /_exists_\s*:\s*([\w.@-]+)|"((?:[^"\\]|\\[^])*)"(\s*[:<>])?|((?:[\w.@*](?:[\w.@*-]|\\[^])*))(\s*[:<>])?|\\[^]/dg;

/** The fields of a KQL or Lucene query. */
export function searchFields(query: DocumentText): FieldToken[] {
  return [...query.value.matchAll(SEARCH_TOKEN)].flatMap(({ indices = [] }) => {
    const [, exists, quoted, afterQuoted, word, afterWord] = indices;
    const span = exists ?? (afterQuoted && quoted) ?? (afterWord && word);
    return span === undefined ? [] : [{ text: query.slice(...span) }];
  });
}

const FORMULA_TOKEN =
  /(\w+)\s*=\s*(?:'((?:[^'\\]|\\[^])*)'|"((?:[^"\\]|\\[^])*)"|[\w.]*)|'([^']*)'|"([^"]*)"|([A-Za-z_@][\w.@-]*)(\s*\()?|[()]/dg;

/** The fields of a Lens formula, one list for each call: a `kql` argument filters only the field beside it. */
export function formulaFields(formula: DocumentText): FieldToken[][] {
  const calls: FieldToken[][] = [[]];
  const open = [...calls];
  for (const { 0: token, 1: argument, indices = [] } of formula.value.matchAll(FORMULA_TOKEN)) {
    const [, , single, double, singleField, doubleField, word] = indices;
    const [filter, field] = [single ?? double, singleField ?? doubleField ?? word];
    if (token.endsWith('(')) {
      const call: FieldToken[] = [];
      calls.push(call);
      open.push(call);
    } else if (token === ')') {
      if (open.length > 1) open.pop();
    } else if (filter !== undefined && (argument === 'kql' || argument === 'lucene')) {
      open.at(-1)?.push(...searchFields(formula.slice(...filter)));
    } else if (field !== undefined) {
      open.at(-1)?.push({ text: formula.slice(...field), isMeasured: true });
    }
  }
  return calls;
}

const ESQL_SKIPPED =
  /"""[^]*?"{3,5}|"(?:[^"\\]|\\[^])*"|\/\/.*|\/\*[^]*?\*\/|\?+\w*|\$\w+|\$\{[^{}]*\}|::\s*\w+|\d[\w.]*/;
export const ESQL_NAME = /(?:[A-Za-z_@][\w@]*|`(?:[^`]|``)*`)(?:\.(?:[\w@*]+|`(?:[^`]|``)*`))*/;
const ESQL_TOKEN = new RegExp(`${ESQL_SKIPPED.source}|(${ESQL_NAME.source})|\\|`, 'g');
const ESQL_SOURCE = /^(?:\s|\/\/.*|\/\*[^]*?\*\/)*(?:SET|FROM|TS|METRICS)\s/i;
const ESQL_MEASURE =
  /\b(?:avg|sum|min|max|median|percentile|i?rate|increase|i?delta|\w+_over_time|to_double|to_long)\s*\(\s*$/i;
/** The string that these functions take is a KQL or a Lucene query. */
const ESQL_SEARCH_CALL = /\b(?:KQL|QSTR)\s*\(\s*$/i;
const ESQL_SEARCH = /\b(?:KQL|QSTR|MATCH|MATCH_PHRASE|MULTI_MATCH)\s*\(|:/gi;
const ESQL_KEYWORDS = new Set(
  'and as asc by desc false first in is last like not null nulls on or rlike true with'.split(' '),
);

/** The fields of an ES|QL query or expression, and the columns that it makes up and so are no fields. */
export function esqlFields(query: DocumentText): { fields: FieldToken[]; columns: Set<string> } {
  const fields: FieldToken[] = [];
  const read = new Set<string>();
  const defined: string[] = [];
  const columns = new Set<string>();
  const sourceEnd = ESQL_SOURCE.test(query.value) ? commandEnd(query.value) : 0;

  for (const { 0: token, 1: name, index } of query.value.matchAll(ESQL_TOKEN)) {
    if (token === '|') for (const column of defined.splice(0)) if (!read.has(column)) columns.add(column);
    const end = index + token.length;
    const [before, after] = [query.value.slice(Math.max(0, index - 80), index), query.value.slice(end, end + 80)];
    if (token.startsWith('"') && ESQL_SEARCH_CALL.test(before)) {
      const search = token.startsWith('"""') ? query.slice(index + 3, end - 3) : jsonString(query.slice(index, end));
      if (search !== undefined) fields.push(...searchFields(search));
    }
    if (name === undefined || index < sourceEnd || ESQL_KEYWORDS.has(name.toLowerCase())) continue;
    if (/\|\s*$/.test(before) || /^\s*\(/.test(after)) continue;

    const isQuoted = /^`[^`]*`$/.test(name);
    const text = isQuoted ? query.slice(index + 1, end - 1) : query.slice(index, end);
    if (/^\s*=(?![=~])/.test(after) || /\bas\s+$/i.test(before)) defined.push(text.value);
    else read.add(text.value);
    // A column without an alias is named by its expression.
    if (isQuoted && name.includes('(')) fields.push(...esqlFields(text).fields);
    else fields.push({ text, isMeasured: ESQL_MEASURE.test(before), isBareEsql: !isQuoted });
  }
  for (const column of defined) if (!read.has(column)) columns.add(column);
  return { fields: fields.filter(({ text }) => !columns.has(text.value)), columns };
}

/** Where the command of an ES|QL query ends that holds the offset `at`. */
export function commandEnd(query: string, at = 0): number {
  return (
    [...query.matchAll(ESQL_TOKEN)].find(({ 0: token, index }) => token === '|' && index >= at)?.index ?? query.length
  );
}

/** Where the last full-text search of an ES|QL query stands, such as `KQL("a: b")` or `a : "b"`, or else 0. */
export function lastSearchIn(query: string): number {
  const code = query.replace(ESQL_TOKEN, (token) => (/^\w+$/.test(token) ? token : ' '.repeat(token.length)));
  return [...code.matchAll(ESQL_SEARCH)].at(-1)?.index ?? 0;
}

/** ES|QL reads a keyword between two dots as the keyword. */
export function asEsqlName(field: string): string {
  const isPlain = field
    .split('.')
    .every((part) => /^[A-Za-z_@]\w*$/.test(part) && !ESQL_KEYWORDS.has(part.toLowerCase()));
  return isPlain ? field : `\`${field}\``;
}

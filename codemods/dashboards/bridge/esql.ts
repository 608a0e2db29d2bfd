import { unique } from '../../../core/collections';
import type { DocumentText } from '../documents/text';
import { asEsqlName, commandEnd, ESQL_NAME, lastSearchIn } from '../elastic/languages';
import type { ElasticLanguage, FieldRename } from './edits';

const OPERAND = `(${ESQL_NAME.source})(?:\\s*::\\s*\\w+)?`;
const MERGE = new RegExp(`(?:${ESQL_NAME.source})\\s*=\\s*COALESCE\\(\\s*${OPERAND}\\s*,\\s*${OPERAND}\\s*\\)`, 'dgi');
const ONLY_MERGES = new RegExp(`\\|\\s*EVAL\\s+(?:${MERGE.source}\\s*,?\\s*)+\\|`, 'gi');

/**
 * An early `EVAL` fills each new field from the old one, so that the rest is what a plain rename gives:
 *
 *     FROM m | STATS MAX(old)   becomes   FROM m | EVAL new = COALESCE(new, old) | STATS MAX(new)
 */
export const ESQL: ElasticLanguage = {
  bridge(query, renames) {
    const source = query.value.slice(0, commandEnd(query.value));
    if (/(?:^|;)\s*(?:TS|METRICS)\s/im.test(source)) return 'the functions of "TS" read one field, and no expression';
    if (!/\bFROM\s[^(]*$/i.test(source)) return 'its first command is no plain "FROM"';
    // Elasticsearch takes no `EVAL` before `KQL` or `QSTR`, and searches no column that an `EVAL` has made.
    const pipe = commandEnd(query.value, lastSearchIn(query.value));
    if (renames.some(({ start }) => start < pipe)) return 'a renamed field is read in or before a full-text search';
    const merges = renames.map((rename) => {
      const [from, to, cast] = [asEsqlName(rename.from), asEsqlName(rename.to), castOf(rename, renames, query)];
      return `${to} = COALESCE(${to}${cast}, ${from}${cast})`;
    });
    return [{ start: pipe, end: pipe + 1, text: `| EVAL ${unique(merges).join(', ')} |` }];
  },

  find(query, isOld) {
    const unquoted = (span: [number, number] = [0, 0]): string => query.value.slice(...span).replaceAll('`', '');
    const merges = [...query.value.matchAll(MERGE)].flatMap(({ indices: [whole, current, old] = [] }) =>
      whole && isOld(unquoted(old), unquoted(current)) ? [whole] : [],
    );
    return [...query.value.matchAll(ONLY_MERGES)].flatMap(({ 0: command, index: start }) => {
      const end = start + command.length;
      const ours = merges.filter(([at]) => at > start && at < end);
      return ours.length === command.match(MERGE)?.length ? [{ start, end, kept: [end - 1, end] as const }] : [];
    });
  },
};

/** `COALESCE` needs one type, and an old gauge may have become a counter. So the bridge casts as the query does. */
function castOf({ from }: FieldRename, renames: readonly FieldRename[], { value }: DocumentText): string {
  const types = renames.flatMap(({ from: other, start, end }) => {
    const called = /\bTO_(DOUBLE|LONG|INTEGER)\s*\(\s*`?[\w.]*$/i.exec(value.slice(0, start));
    const type = (called ?? /^`?\s*::\s*(double|long|integer)\b/i.exec(value.slice(end)))?.[1];
    return other === from && type !== undefined ? [`::${type.toLowerCase()}`] : [];
  });
  return types[0] ?? '';
}

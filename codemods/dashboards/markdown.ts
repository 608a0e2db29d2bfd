import { codeSpans, type Markdown, type MarkdownRow } from './documents/markdown';
import type { DocumentText } from './documents/text';
import { SeriesLabels } from '../search/labels';
import { asQuery, rewriteQuery } from './loose-queries';
import { asDeclared, isDistinctive, mentionsIn } from '../search/mentions';
import type { Queries } from './promql/queries';

const LONE_NAME = /^[\s*]*(\w[\w.:-]*)[\s*]*$/dg;
const LABEL_HEADING = /label|attribute|tag|dimension/i;
const LIST_OF_WORDS = /^(?:[\w.-]+\s*(?:$|[,;/]\s*|<br\s*\/?>\s*))+$/;
/** The series in a line of a scraped page. */
const SCRAPED = /^[ \t]*(?:# (?:HELP|TYPE|UNIT) ([\w:]+)|([\w:]+(?:\{.*\})?) [-+]?(?:\d|Inf|NaN)\S*[ \t\d]*$)/dgm;
/** Ever smaller parts of a block: all of it, its paragraphs, and its lines. Comments part them too. */
const PARTS = [/([^]+)/dg, /((?:^[ \t]*[^#\s].*(?:\r?\n|$))+)/dgm, /(.+)/dg];

/** Rewrites tables of names, and the queries in code. Returns the labels of all that they name. */
export function rewriteMarkdown({ blocks, prose, rows }: Markdown, queries: Queries): SeriesLabels[] {
  return [
    ...blocks.flatMap((block) => rewriteBlock(block, queries)),
    ...prose.flatMap(codeSpans).map((span) => rewriteSpan(span, queries, isDistinctive)),
    ...rows.map((row) => rewriteRow(row, queries)),
  ];
}

function rewriteBlock(block: DocumentText, queries: Queries): SeriesLabels[] {
  const series = block.captures(SCRAPED).flatMap((text) => asQuery(text) ?? []);
  if (series.length > 0) return series.map((text) => queries.rename(text).output);
  // A lone word in a block may as well be a label, or an option.
  return queriesInBlock(block, 0).map((query) =>
    /^\s*\w+\s*$/.test(query.value) ? rewriteSpan(query, queries, () => true) : rewriteQuery(query, queries),
  );
}

/**
 * Tries the whole block as one query, then each paragraph, then each line. Lines count only if every line of their
 * paragraph is a query, because one line of a broken query can look like a whole one.
 */
function queriesInBlock(text: DocumentText, depth: number): DocumentText[] {
  const pattern = PARTS[depth];
  const parts = pattern === undefined ? [] : text.captures(pattern);
  const found = parts.map((part) => {
    const query = asQuery(part);
    return query === undefined ? queriesInBlock(part, depth + 1) : [query];
  });
  return depth === PARTS.length - 1 && found.some(({ length }) => length === 0) ? [] : found.flat();
}

/** Inline code is for people to read and is not run, so it gets the new names and no bridge. */
function rewriteSpan(span: DocumentText, queries: Queries, mayBeName: (word: string) => boolean): SeriesLabels {
  const [word] = span.captures(LONE_NAME);
  if (word === undefined) {
    // Without braces, `workers 4` may as well be a command.
    const [series] = span.captures(SCRAPED).filter(({ value }) => value.includes('{') || isDistinctive(value));
    const query = series !== undefined || /\w\s*[([{]|[<>=]/.test(span.value) ? asQuery(series ?? span) : undefined;
    return query === undefined ? SeriesLabels.NONE : queries.rename(query).output;
  }
  const [found] = mayBeName(word.value) ? mentionsIn(word.value, queries.index) : [];
  const mention = found && asDeclared(found, queries.index);
  if (mention?.name !== word.value || mention.problem !== undefined) return SeriesLabels.NONE;
  queries.findings.use(mention.metrics, word);
  queries.findings.replace(word, mention.to);
  return mention.labels;
}

function rewriteRow({ cells, headings }: MarkdownRow, queries: Queries): SeriesLabels {
  const holdsLabels = (column: number): boolean => column > 0 && LABEL_HEADING.test(headings[column] ?? '');
  const named = cells.flatMap((cell, column) => {
    const spans = codeSpans(cell);
    const mayBeName = (word: string): boolean => isDistinctive(word) || /metric/i.test(headings[column] ?? '');
    const texts = holdsLabels(column) ? [] : spans.length > 0 ? spans : [cell];
    return texts.map((text) => rewriteSpan(text, queries, mayBeName));
  });
  const labels = named.find((one) => one !== SeriesLabels.NONE) ?? SeriesLabels.NONE;
  for (const cell of cells.filter((_, column) => holdsLabels(column))) {
    const lists = LIST_OF_WORDS.test(cell.value.trim()) ? [cell] : codeSpans(cell);
    for (const word of lists.flatMap((list) => list.captures(/(?<![\w.="'<-])([\w.-]+)/dg))) {
      if (labels.names().includes(word.value)) queries.findings.renameLabel(word, labels);
    }
  }
  return labels;
}

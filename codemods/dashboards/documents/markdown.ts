import { type DocumentText, unquoted } from './text';

/** A row of a table. `headings` are those of its cells. */
export interface MarkdownRow {
  readonly cells: readonly DocumentText[];
  readonly headings: readonly string[];
}

export interface Markdown {
  /** The contents of fenced code blocks. */
  readonly blocks: readonly DocumentText[];
  /** The lines that are neither in a block nor in a table. */
  readonly prose: readonly DocumentText[];
  readonly rows: readonly MarkdownRow[];
}

const FENCE = /^\s*(`{3,}(?!.*`)|~{3,})/;
const TABLE_RULE = /^\s*\|?(?:\s*:?-+:?\s*\|)+(?:\s*:?-+:?)?\s*$/;
const CELL = /((?:\\.|[^|\\])+)/dg;

export function parseMarkdown(source: DocumentText): Markdown {
  const [blocks, prose, rows]: [DocumentText[], DocumentText[], MarkdownRow[]] = [[], [], []];
  let open: { fence: string; start: number } | undefined;
  let headings: string[] | undefined;
  for (const { 1: value = '', 0: whole, index } of source.value.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    const fence = FENCE.exec(value)?.[1];
    const line = source.slice(index, index + value.length);
    if (open !== undefined) {
      if (fence?.startsWith(open.fence) !== true || value.trim() !== fence) continue;
      blocks.push(withDocumentMarks(source.slice(open.start, index)));
      open = undefined;
    } else if (fence !== undefined) {
      open = { fence, start: index + whole.length };
    } else if (headings === undefined && TABLE_RULE.test(value)) {
      headings = cellsOf(prose.at(-1) ?? line).map((cell) => cell.value);
    } else if (headings !== undefined && value.includes('|')) {
      rows.push({ cells: cellsOf(line), headings });
    } else {
      headings = undefined;
      prose.push(line);
    }
  }
  return { blocks, prose, rows };
}

export function codeSpans(text: DocumentText): DocumentText[] {
  return text.captures(/(?<!`)`([^`]+)`(?!`)|(?<!`)``([^`]+)``|<code>([^<]+)<\/code>/dg);
}

/** A block in a list is indented, but YAML parts its documents only at the start of a line. */
function withDocumentMarks(block: DocumentText): DocumentText {
  return block.inner(block.value.replace(/^( +)---$/gm, '---$1'), unquoted(0));
}

function cellsOf(line: DocumentText): DocumentText[] {
  return line.slice(line.value.search(/\S|$/)).captures(CELL);
}

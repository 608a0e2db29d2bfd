import { printParseErrorCode, visit } from 'jsonc-parser';
import { getOrInsert } from '../../../core/collections';
import { type Quoting, DocumentText, unquoted } from './text';
import { type MappingEntry, Malformed, Mapping, type DocumentNode } from './tree';

/** Parses strict JSON. Throws `Malformed`. */
function parseJson(source: DocumentText): DocumentNode {
  const root: DocumentNode[] = [];
  const open: (DocumentNode[] | { entries: MappingEntry[]; key?: DocumentText })[] = [root];

  const add = (value: DocumentNode): void => {
    const parent = open.at(-1);
    if (Array.isArray(parent)) parent.push(value);
    else if (parent?.key !== undefined) parent.entries.push({ key: parent.key, value });
  };
  const string = (value: string, offset: number, length: number): DocumentText =>
    source.inner(value, quotingOf(source.value, offset + 1, offset + length - 1));

  visit(
    source.value,
    {
      onObjectBegin() {
        const entries: MappingEntry[] = [];
        add(new Mapping(entries));
        open.push({ entries });
      },
      onObjectProperty(key, offset, length) {
        const parent = open.at(-1);
        if (parent !== undefined && !Array.isArray(parent)) parent.key = string(key, offset, length);
      },
      onArrayBegin() {
        const items: DocumentNode[] = [];
        add(items);
        open.push(items);
      },
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onLiteralValue(value: string | number | boolean | null, offset, length) {
        add(typeof value === 'string' ? string(value, offset, length) : value);
      },
      onError(code, offset) {
        const words = printParseErrorCode(code).replace(/(?<=.)(?=[A-Z])/g, ' ');
        throw new Malformed(offset, `it is not valid JSON (${words.toLowerCase()})`);
      },
    },
    { disallowComments: true },
  );
  return root[0] ?? null;
}

/** Parses JSON values that follow one another: one a line as in NDJSON, or spread out as `jq` prints them. */
export function parseJsonValues(source: DocumentText): DocumentNode[] {
  const { value } = source;
  const values: DocumentNode[] = [];
  let start = 0;
  do {
    const end = endOfValue(value, start);
    try {
      values.push(parseJson(source.slice(start, end)));
    } catch (error) {
      throw error instanceof Malformed ? new Malformed(start + error.offset, error.message) : error;
    }
    start = end;
  } while (/\S/.test(value.slice(start)));
  return values;
}

/** The offset after the bracket that closes the first one from `start` on. */
function endOfValue(text: string, start: number): number {
  let depth = 0;
  let isInString = false;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"') isInString = !isInString;
    else if (isInString) at += character === '\\' ? 1 : 0;
    else if (character === '{' || character === '[') depth++;
    else if ((character === '}' || character === ']') && --depth === 0) return at + 1;
  }
  return text.length;
}

const embedded = new WeakMap<DocumentText, DocumentNode | undefined>();

/** The object or list that a string holds as JSON, if it does. Each call gives the same nodes. */
export function embeddedJson(text: DocumentText): DocumentNode | undefined {
  if (!/^\s*(?:\{\s*"|\[\s*[[{"])/.test(text.value)) return undefined;
  return getOrInsert(embedded, text, () => parseIfPossible(text));
}

/** The value of a string in double quotes, if its escapes are JSON's. */
export function jsonString(quoted: DocumentText): DocumentText | undefined {
  const value = parseIfPossible(quoted);
  return value instanceof DocumentText ? value : undefined;
}

function parseIfPossible(text: DocumentText): DocumentNode | undefined {
  try {
    return parseJson(text);
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}

export function escapeJson(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}

/** Few strings are ever located, so their offsets are worked out on first use. */
function quotingOf(source: string, from: number, to: number): Quoting {
  let locate: Quoting['locate'] | undefined;
  return { locate: (start, end) => (locate ??= locator(source, from, to))(start, end), escape: escapeJson };
}

function locator(source: string, from: number, to: number): Quoting['locate'] {
  if (!source.slice(from, to).includes('\\')) return unquoted(from).locate;
  const offsets: number[] = [];
  for (let at = from; at < to; at += source[at] !== '\\' ? 1 : source[at + 1] === 'u' ? 6 : 2) offsets.push(at);
  return (start, end) => [offsets[start] ?? to, offsets[end] ?? to];
}

import type { ParseError } from 'jsonc-parser';
import { InputError } from '../input-error';
import { printable } from '../quote';
import { positionsIn } from './lines';
import { relativePath, type TextFile } from './text-file';

/** Parses strict JSON. A syntax error becomes an `InputError` with the file, line and column. */
export function parseJsonFile({ path, text, encoding }: TextFile): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const source = printable(relativePath(path));
    if (text.trim() === '') throw new InputError(`${source}: the file is empty, but must hold JSON.`);
    // In some code pages, the second byte of a letter is that of a backslash.
    const remedy = encoding === 'windows-1252' ? ', and its legacy code page may be the cause: save it as UTF-8' : '';
    throw new InputError(`${source}:${describeSyntaxError(text)}. The file must be plain JSON${remedy}.`);
  }
}

/** `JSON.parse` words its errors differently in each Node.js version, and not always with a position. */
function describeSyntaxError(text: string): string {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- Only a broken file needs it, and the linter starts faster.
  const { parse, printParseErrorCode } = require('jsonc-parser') as typeof import('jsonc-parser');
  const errors: ParseError[] = [];
  try {
    parse(text, errors, { disallowComments: true });
  } catch {
    // Nested too deeply for this parser: the errors found so far will do.
  }
  const [first] = errors;
  if (first === undefined) return ' the syntax is wrong';

  const { line, column } = positionsIn(text)(first.offset);
  const words = printParseErrorCode(first.error).replace(/(?<=.)(?=[A-Z])/g, ' ');
  return `${line}:${column}: ${commonMistakeAt(text, first.offset) ?? words.toLowerCase()}`;
}

function commonMistakeAt(text: string, offset: number): string | undefined {
  const [before, rest] = [text.slice(0, offset).trimEnd(), text.slice(offset, offset + 3)];
  if (before.endsWith(',') && /^[\]}]/.test(rest)) return 'a comma stands before this closing bracket';
  if (/^\/[/*]/.test(rest)) return 'JSON has no comments';
  if (/^['‘’“”„]/.test(rest)) return 'a string needs straight double quotes';
  return rest === '```' ? 'this is the code fence of a Markdown page' : undefined;
}

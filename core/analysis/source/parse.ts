// Parses a source file, and tells whether it has a syntax error.

import { ts } from './compiler';
import type { TextFile } from '../../files/text-file';

const SOURCE_NAME = /\.(?:[cm]?[jt]s|[jt]sx)$/i;

const COMPONENT_NAME = /\.(?:vue|svelte|astro|marko|mdx)$/i;

export interface SyntaxFault {
  readonly line: number;
  readonly message: string;
}

export function isSourceName(name: string): boolean {
  return SOURCE_NAME.test(name);
}

/** Whether a file mixes code with markup, so that it can import our sources but cannot be parsed. */
export function isComponentName(name: string): boolean {
  return COMPONENT_NAME.test(name);
}

/** Parses TypeScript or JavaScript, by the file's name. The tree is usable even where there is a syntax error. */
export function parseSource({ path, text }: Pick<TextFile, 'path' | 'text'>): ts.SourceFile {
  const options = { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
  return ts.createSourceFile(path, text, options, true);
}

export function firstSyntaxFault(tree: ts.SourceFile): SyntaxFault | undefined {
  // The public way to these diagnostics needs a whole Program, which costs more than parsing does.
  const [first] = (tree as ts.SourceFile & { parseDiagnostics: ts.DiagnosticWithLocation[] }).parseDiagnostics;
  if (first === undefined) return undefined;
  const line = tree.getLineAndCharacterOfPosition(first.start).line + 1;
  return { line, message: ts.flattenDiagnosticMessageText(first.messageText, ' ') };
}

// Edits of single tokens, such as a string or the name of a property, in the style of their file.

import { ts } from '../../core/analysis/source/compiler';
import type { Edit } from '../../core/files/edits';
import type { Literal } from '../../core/analysis/scan/text';
import { forEachDescendant } from '../../core/analysis/source/syntax';

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;

const quotes = new WeakMap<ts.SourceFile, string>();

export function insert(position: number, text: string): Edit {
  return { start: position, end: position, text };
}

export function replace(node: ts.Node, text: string): Edit {
  return { start: node.getStart(), end: node.end, text };
}

/** The file's line end, and the indentation of the line that a node starts on. */
export function lineBreakBefore(node: ts.Node): string {
  const { text } = node.getSourceFile();
  const line = text.slice(text.lastIndexOf('\n', node.getStart()) + 1, node.getStart());
  return (/\r?\n/.exec(text)?.[0] ?? '\n') + (/^[ \t]*/.exec(line)?.[0] ?? '');
}

/** Text as it is written between the given quotes. */
export function escaped(text: string, quote: string): string {
  const inner = JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll(quote, `\\${quote}`);
  return quote === '`' ? inner.replaceAll('${', '\\${') : inner;
}

/** A string literal in the quotes that the file around `near` uses most. */
export function stringLiteral(text: string, near: ts.Node): string {
  const quote = usualQuote(near.getSourceFile());
  return quote + escaped(text, quote) + quote;
}

export function propertyName(key: string, near: ts.Node): string {
  return IDENTIFIER.test(key) ? key : stringLiteral(key, near);
}

/** `object.key`, or `object['key']`. */
export function propertyRead(object: ts.Node, key: string, inBrackets: boolean): string {
  return object.getText() + (IDENTIFIER.test(key) && !inBrackets ? `.${key}` : `[${stringLiteral(key, object)}]`);
}

/** The text between a literal's delimiters, and the quote that it is escaped for. */
export function contentOf(literal: Literal): { start: number; end: number; quote: string } {
  const start = literal.getStart();
  const opensSpan = ts.isTemplateHead(literal) || ts.isTemplateMiddle(literal);
  const quote = ts.isStringLiteral(literal) ? literal.getSourceFile().text.charAt(start) : '`';
  return { start: start + 1, end: literal.end - (opensSpan ? 2 : 1), quote };
}

export function setContent(literal: Literal, text: string): Edit {
  if (ts.isIdentifier(literal)) return replace(literal, propertyName(text, literal));
  const { start, end, quote } = contentOf(literal);
  return { start, end, text: escaped(text, quote) };
}

/** Gives the name of a property, a member or a binding another key. A shorthand keeps its variable. */
export function renameProperty(name: ts.Node, key: string): Edit {
  if (ts.isStringLiteralLike(name)) return setContent(name, key);
  const { parent } = name;
  if (ts.isComputedPropertyName(name)) return replace(name, propertyName(key, name));
  if (isShorthand(name)) return insert(name.getStart(), `${propertyName(key, name)}: `);
  if (!ts.isPropertyAccessExpression(parent) || IDENTIFIER.test(key)) return replace(name, propertyName(key, name));
  const start = parent.questionDotToken?.end ?? parent.expression.end;
  return { start, end: name.end, text: `[${stringLiteral(key, name)}]` };
}

/** Puts a string in place of an expression, which may be a shorthand property or a computed key. */
export function replaceByString(node: ts.Node, text: string): Edit {
  if (ts.isComputedPropertyName(node.parent)) return renameProperty(node.parent, text);
  return isShorthand(node)
    ? insert(node.end, `: ${stringLiteral(text, node)}`)
    : replace(node, stringLiteral(text, node));
}

export function isShorthand(name: ts.Node): boolean {
  const { parent } = name;
  return (
    ts.isShorthandPropertyAssignment(parent) ||
    (ts.isBindingElement(parent) && parent.propertyName === undefined && parent.name === name)
  );
}

function usualQuote(tree: ts.SourceFile): string {
  let quote = quotes.get(tree);
  if (quote === undefined) {
    let lead = 0;
    forEachDescendant(tree, (node) => {
      if (ts.isStringLiteral(node) && !ts.isJsxAttribute(node.parent))
        lead += tree.text.charAt(node.end - 1) === '"' ? 1 : -1;
    });
    quote = lead > 0 ? '"' : "'";
    quotes.set(tree, quote);
  }
  return quote;
}

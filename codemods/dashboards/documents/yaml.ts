import { isAlias, isMap, isScalar, isSeq, parseAllDocuments, type ParsedNode, type Scalar, type YAMLMap } from 'yaml';
import { uniqueBy } from '../../../core/collections';
import { escapeJson } from './json';
import { type Quoting, DocumentText } from './text';
import { type MappingEntry, Malformed, Mapping, type DocumentNode } from './tree';

const WHITESPACE = /\s/;

// What stands for one character of the value. Whitespace is left out, because folding and indentation change it.
const PLAIN_CHARACTER = /\S/g;
const SINGLE_QUOTED_CHARACTER = /''|\S/g;
const DOUBLE_QUOTED_CHARACTER = /\\(?:x.{2}|u.{4}|U.{8}|[^])|\S/g;

/** Parses every document of a YAML stream. Throws `Malformed`. */
export function parseYaml(source: DocumentText): DocumentNode[] {
  // The parser does not take a lone CR for a line end, as YAML does.
  const yaml = source.value.replace(/\r(?!\n)/g, '\n');
  return parseAllDocuments(yaml, { uniqueKeys: false, prettyErrors: false }).map(({ errors, contents }) => {
    const [error] = errors;
    if (error !== undefined) throw new Malformed(error.pos[0], `it is not valid YAML (${error.message})`);
    return convertDocument(contents, source);
  });
}

function convertDocument(contents: ParsedNode | null, source: DocumentText): DocumentNode {
  const anchors = new Map<string, DocumentNode>();

  function convert(node: ParsedNode | null): DocumentNode {
    if (node === null) return null;
    if (isAlias(node)) return anchors.get(node.source) ?? null;
    const converted = isMap(node) ? convertMap(node) : isSeq(node) ? node.items.map(convert) : convertScalar(node);
    if (node.anchor !== undefined) anchors.set(node.anchor, converted);
    return converted;
  }

  function convertMap({ items }: YAMLMap.Parsed): Mapping {
    const own: MappingEntry[] = [];
    const merged: MappingEntry[] = [];
    for (const item of items) {
      // YAML reads the `{{ name }}` of a template as a mapping whose key is a mapping.
      if (isMap(item.key)) throw new Malformed(item.key.range[0], 'it is not valid YAML (a key is not a string)');
      const [key, value] = [convert(item.key), convert(item.value)];
      if (isScalar(item.key) && item.key.source === '<<') merged.push(...mergedEntries(value));
      else if (key instanceof DocumentText) own.push({ key, value });
    }
    // A key that stands twice is kept twice: a template may have it in two branches.
    const inherited = merged.filter(({ key }) => !own.some((entry) => entry.key.value === key.value));
    return new Mapping([...uniqueBy(inherited, ({ key }) => key.value), ...own]);
  }

  function convertScalar(scalar: Scalar.Parsed): DocumentNode {
    const { value } = scalar;
    if (typeof value === 'string') return source.inner(value, quotingOf(scalar, value, source.value));
    return typeof value === 'number' || typeof value === 'boolean' ? value : null;
  }

  return convert(contents);
}

/** Last come the entries that win: those of the first mapping in a list. */
function mergedEntries(value: DocumentNode): MappingEntry[] {
  const sources = Array.isArray(value) ? value.toReversed() : [value];
  return sources.flatMap((node) => (node instanceof Mapping ? node.entries : []));
}

function quotingOf(scalar: Scalar.Parsed, value: string, source: string): Quoting {
  let locate: Quoting['locate'] | undefined;
  return {
    locate: (start, end) => (locate ??= locator(scalar, value, source))(start, end),
    escape(text) {
      if (scalar.type === 'QUOTE_DOUBLE') return escapeJson(text);
      return scalar.type === 'QUOTE_SINGLE' ? text.replaceAll("'", "''") : text;
    },
  };
}

/** In every style, the characters of a value that are not whitespace stand in the source in the same order. */
function locator(scalar: Scalar.Parsed, value: string, source: string): Quoting['locate'] {
  const written = writtenCharacters(scalar, source);
  const countBefore = [0];
  for (let at = 0; at < value.length; at++) {
    countBefore.push((countBefore[at] ?? 0) + (WHITESPACE.test(value.charAt(at)) ? 0 : 1));
  }
  return (start, end) => {
    const [next, last] = [written[countBefore[start] ?? 0]?.[0], written[(countBefore[end] ?? 0) - 1]?.[1]];
    // What is inserted straight after a character stays there, and does not move past the whitespace that follows.
    const follows = start === end && /\S/.test(value.charAt(start - 1));
    const from = (follows ? last : next) ?? last ?? scalar.range[0];
    return [from, Math.max(from, last ?? from)];
  };
}

/** The start and end of each character that is not whitespace, once for each UTF-16 unit that it stands for. */
function writtenCharacters({ type, range: [start, end] }: Scalar.Parsed, source: string): [number, number][] {
  const whole = source.slice(start, end);
  const quotes = type === 'QUOTE_DOUBLE' || type === 'QUOTE_SINGLE' ? 1 : 0;
  const header = type === 'BLOCK_FOLDED' || type === 'BLOCK_LITERAL' ? whole.search(/[\r\n]|$/) : quotes;
  const pattern =
    type === 'QUOTE_DOUBLE'
      ? DOUBLE_QUOTED_CHARACTER
      : type === 'QUOTE_SINGLE'
        ? SINGLE_QUOTED_CHARACTER
        : PLAIN_CHARACTER;

  return [...whole.slice(header, whole.length - quotes).matchAll(pattern)].flatMap(({ 0: written, index }) => {
    const span: [number, number] = [start + header + index, start + header + index + written.length];
    return Array.from({ length: written.length > 1 && written.startsWith('\\') ? unitsOf(written) : 1 }, () => span);
  });
}

/** How many UTF-16 units other than whitespace an escape stands for. */
function unitsOf(escape: string): number {
  if (!/^\\[xuU]/.test(escape)) return /^\\[\stnvfr_LP]/.test(escape) ? 0 : 1;
  const character = String.fromCodePoint(parseInt(escape.slice(2), 16));
  return WHITESPACE.test(character) ? 0 : character.length;
}

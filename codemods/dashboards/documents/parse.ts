import { parseJsonValues } from './json';
import { rendered } from './template';
import type { DocumentText } from './text';
import { Malformed, type DocumentNode } from './tree';
import { parseYaml } from './yaml';

export type DocumentFormat = 'json' | 'yaml';

/** No JSON or YAML has this at the start of a line, so the slow attempt to parse it as it stands is spared. */
const STATEMENT_LINE = /^\{(?:\{|%)/m;
/** Braces in a string, as in Grafana's legends, do not make a template. */
const SIGN_OF_TEMPLATE = /\{\{-|\{%|\{\{\s*(?:[.`"']|include\b)|(?:^\s*|[:-]\s+)\{\{/m;

/**
 * The documents of a JSON, NDJSON or YAML text, or of a template for one. Without `syntax`, its start decides.
 * Throws `Malformed`, with an offset in the file.
 */
export function parseDocuments(source: DocumentText, syntax?: DocumentFormat): DocumentNode[] {
  try {
    if (!STATEMENT_LINE.test(source.value)) return parseAs(source, syntax);
  } catch (error) {
    if (!(error instanceof Malformed) || !SIGN_OF_TEMPLATE.test(source.value)) throw error;
  }
  try {
    // YAML takes JSON too, with a variable in the place of a value.
    return parseAs(rendered(source), 'yaml');
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    throw new Malformed(error.offset, 'it is a template, and is not valid once its actions are taken out', true);
  }
}

function parseAs(
  source: DocumentText,
  syntax: DocumentFormat = /^\s*[[{]/.test(source.value) ? 'json' : 'yaml',
): DocumentNode[] {
  try {
    return syntax === 'json' ? parseJsonValues(source) : parseYaml(source);
  } catch (error) {
    if (error instanceof RangeError) throw new Malformed(0, 'it is nested too deeply');
    if (!(error instanceof Malformed)) throw error;
    throw new Malformed(source.slice(error.offset, error.offset + 1).span().start, error.message);
  }
}

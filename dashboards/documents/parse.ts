import { parseJsonValues } from './json';
import { hasActions, rendered } from './template';
import type { Text } from './text';
import { Malformed, type Node } from './tree';
import { parseYaml } from './yaml';

export type Syntax = 'json' | 'yaml';

/**
 * The documents of a JSON, NDJSON or YAML text, or of a template for one. Without `syntax`, its start decides.
 * Throws `Malformed`, with an offset in the file.
 */
export function parseDocuments(source: Text, syntax?: Syntax): Node[] {
  try {
    return parseAs(source, syntax);
  } catch (error) {
    const printed = error instanceof Malformed && hasActions(source.value) ? rendered(source) : source;
    if (printed.value === source.value) throw error;
    try {
      // YAML takes JSON too, with a variable in the place of a value.
      return parseAs(printed, 'yaml');
    } catch (inTemplate) {
      // JSON has such braces in its strings, as Grafana's legends do, without being a template.
      const isTemplate = /\{\{-|\{%|\{\{ *(?:[.`"]|include\b)/.test(source.value);
      if (!isTemplate || !(inTemplate instanceof Malformed)) throw error;
      throw new Malformed(inTemplate.offset, 'it is a template whose actions decide its structure', true);
    }
  }
}

function parseAs(source: Text, syntax: Syntax = /^\s*[[{]/.test(source.value) ? 'json' : 'yaml'): Node[] {
  try {
    return syntax === 'json' ? parseJsonValues(source) : parseYaml(source);
  } catch (error) {
    if (error instanceof RangeError) throw new Malformed(0, 'it is nested too deeply');
    if (!(error instanceof Malformed)) throw error;
    throw new Malformed(source.slice(error.offset, error.offset + 1).span().start, error.message);
  }
}

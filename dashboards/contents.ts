import { extname } from 'node:path';
import type { TextFile } from '../files/text-file';
import { embeddedJson, parseJsonValues } from './documents/json';
import { Text } from './documents/text';
import { Malformed, type Mapping, type Node, textsOf, walk } from './documents/tree';
import { parseYaml } from './documents/yaml';
import { isSavedObject } from './elastic/saved-objects';
import { isGrafanaDashboard } from './grafana/dashboard';
import { isGrafanaRule, isPrometheusRule } from './rules';

/** Something in a file that holds queries. An `other` holds none to rewrite, but is searched for old names. */
export interface Item {
  readonly kind: 'grafana-dashboard' | 'grafana-rule' | 'prometheus-rule' | 'saved-object' | 'other';
  readonly node: Mapping;
}

/** A key that every file of ours has. Most other files are passed over on this alone, without being parsed. */
const POSSIBLE_KEY =
  /\b(?:panels|targets|templating|annotations|elements|groups|expr|refId|attributes|input_series)\\*["']?\s*:/;
/** Keys that mark a file as ours even when it does not parse. */
const CERTAIN_KEY =
  /"(?:panels|templating|panelsJSON|visState|visualizationType)"\s*:|(?:^|[\s{,"])expr"?\s*:|^groups:\s*-\s+name:/m;

export function looksLikeDashboards(text: string): boolean {
  return CERTAIN_KEY.test(text);
}

export function mayHoldDashboards(text: string): boolean {
  return POSSIBLE_KEY.test(text) || looksLikeDashboards(text);
}

/** The documents of a JSON, NDJSON or YAML file. Throws `Malformed`. */
export function parseFile(file: TextFile): Node[] {
  const source = Text.of(file);
  const extension = extname(file.path).toLowerCase();
  const isJson = extension.includes('json') || (!/^\.ya?ml$/.test(extension) && /^\s*[[{]/.test(file.text));
  try {
    return isJson ? parseJsonValues(source) : parseYaml(source);
  } catch (error) {
    throw error instanceof RangeError ? new Malformed(0, 'it is nested too deeply') : error;
  }
}

/** Finds dashboards and rules under any wrapper: an API reply, a Kubernetes resource, a string in a ConfigMap. */
export function itemsIn(documents: Node): Item[] {
  const items: Item[] = [];
  walk(documents, (node) => {
    const kind = kindOf(node);
    if (kind !== undefined) items.push({ kind, node });
    if (kind !== undefined && kind !== 'other') return false;
    for (const text of node.entries.flatMap(({ value }) => textsOf(value))) {
      if (looksLikeDashboards(text.value)) for (const item of itemsIn(embedded(text))) items.push(item);
    }
    return true;
  });
  return items;
}

function kindOf(node: Mapping): Item['kind'] | undefined {
  if (isPrometheusRule(node)) return 'prometheus-rule';
  if (isGrafanaRule(node)) return 'grafana-rule';
  if (isSavedObject(node)) return 'saved-object';
  if (isGrafanaDashboard(node)) return 'grafana-dashboard';
  const groups = node.get('groups');
  const isRuleFile = Array.isArray(groups) && groups.length === 0 && node.entries.length === 1;
  const isRuleGroup = node.mappings('groups').some((group) => group.has('name') && group.has('rules'));
  // A test of `promtool test rules` has `input_series`.
  return isRuleFile || isRuleGroup || node.has('input_series') ? 'other' : undefined;
}

function embedded(text: Text): Node {
  try {
    return embeddedJson(text) ?? parseYaml(text);
  } catch (error) {
    if (error instanceof Malformed) return null;
    throw error;
  }
}

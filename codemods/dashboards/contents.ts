import type { TextFile } from '../../core/files/text-file';
import { embeddedJson } from './documents/json';
import { type Markdown, parseMarkdown } from './documents/markdown';
import { parseDocuments, type DocumentFormat } from './documents/parse';
import { DocumentText } from './documents/text';
import { Malformed, type Mapping, type DocumentNode, textsOf, walk } from './documents/tree';
import { isSavedObject } from './elastic/saved-objects';
import { isGrafanaDashboard } from './grafana/dashboard';
import { queriesIn, withPrintedQuery } from './loose-queries';
import { isRuleTest } from './rule-tests';
import { isAlertRouting, isGrafanaRule, isPrometheusRule } from './rules';

/**
 * Something in a file that holds queries or reads their labels. A `query-holder` is any other mapping with PromQL in it,
 * such as a KEDA trigger. `other` marks a rule file, so that one without rules still counts as a valid input.
 */
export interface Item {
  readonly kind:
    | 'grafana-dashboard'
    | 'grafana-rule'
    | 'prometheus-rule'
    | 'rule-test'
    | 'alert-routing'
    | 'saved-object'
    | 'query-holder'
    | 'other';
  readonly node: Mapping;
  /** The JSON or YAML document that it is a part of. */
  readonly document: DocumentNode;
}

export interface Contents {
  readonly items: readonly Item[];
  /** The number of keys at any depth, which no rename may change. */
  readonly keyCount: number;
  /** Without the blocks that gave items. */
  readonly markdown?: Markdown;
}

/** A file is parsed only if it has one of these: a key of a known format, or a part of a query. */
const SIGNS = [
  /"(?:targets|annotations|elements|attributes)\\*"\s*:/,
  /\b(?:panels|templating|refId|input_series|alert_rule_test)\\*["']?\s*:|^groups:/,
  /\b(?:receivers?|inhibit_?[rR]ules|contactPoints|analysis_config|datafeed_id|indicator|rule_type_id)\\*["']?\s*:/,
  /(?:[qQ]uer(?:y|ies)|[eE]xpr(?:ession)?|[pP]rom[qQ][lL])\\*["']?\s*:(?!\s*(?:description|type|items):)/,
  /\b(?:sum|min|max|avg|count|rate|increase|absent|\w+_over_time)\s*(?:by|without)?\s*\(/,
];
const SIGN = new RegExp(SIGNS.map(({ source }) => source).join('|'), 'm');
/** A file that has one of these keys and does not parse is reported. */
const CERTAIN_KEY =
  /"(?:panels|templating|panelsJSON|visState|visualizationType|esql|rule_type_id|analysis_config)"\s*:|(?:^|[\s{,"])expr"?\s*:|^groups:\s*-\s+name:|^\s*(?:group_by|inhibit_rules):/m;
const MAY_HOLD_ITEMS = new Set<Item['kind']>(['alert-routing', 'query-holder', 'other']);
const TEMPLATE_EXTENSION = /\.(?:j2|jinja2?|tpl|tmpl|gotmpl|tftpl|template)$/i;

export function looksLikeDashboards(text: string): boolean {
  return CERTAIN_KEY.test(text);
}

/** The syntax that a file's name promises. */
export function syntaxOf(path: string): DocumentFormat | undefined {
  const name = path.replace(TEMPLATE_EXTENSION, '');
  if (/\.(?:json|ndjson|jsonl)$/i.test(name)) return 'json';
  return /\.(?:ya?ml|rules)$/i.test(name) ? 'yaml' : undefined;
}

/** Throws `Malformed` for a file that may hold queries, or is `expected` to, and does not parse. */
export function contentsOf(file: TextFile, expected = false): Contents {
  const source = DocumentText.of(file);
  if (/\.(?:md|mdx|markdown)$/i.test(file.path)) return markdownContents(parseMarkdown(source));
  if (/\.promql$/i.test(file.path)) return markdownContents({ blocks: [source], prose: [], rows: [] });
  const documents = expected || mayHoldQueries(file.text) ? parseDocuments(source, syntaxOf(file.path)) : [];
  return { items: documents.flatMap(itemsIn), keyCount: countKeys(documents) };
}

/**
 * Whether a file has as many keys after its edits as before. In YAML's `{ expr: a }`, an edit to `{ expr: f(a, b) }`
 * still parses, but the comma ends the query and starts another key.
 */
export function keepsStructure(edited: TextFile, { keyCount }: Contents): boolean {
  try {
    return contentsOf(edited, true).keyCount === keyCount;
  } catch (error) {
    if (error instanceof Malformed) return false;
    throw error;
  }
}

function mayHoldQueries(text: string): boolean {
  return SIGN.test(text) && SIGN.test(text.replace(/^[ \t]*#.*/gm, ''));
}

function markdownContents(markdown: Markdown): Contents {
  const parsed = markdown.blocks.map((block) => {
    const documents = /["\w]\s*:\s/.test(block.value) && mayHoldQueries(block.value) ? embedded(block) : [];
    return { block, items: itemsIn(documents), keyCount: countKeys(documents) };
  });
  const holding = parsed.filter(({ items }) => items.length > 0);
  return {
    items: holding.flatMap(({ items }) => items),
    keyCount: holding.reduce((sum, { keyCount }) => sum + keyCount, 0),
    markdown: { ...markdown, blocks: parsed.flatMap(({ block, items }) => (items.length > 0 ? [] : block)) },
  };
}

/** Finds dashboards and rules under any wrapper: an API reply, a Kubernetes resource, a string in a ConfigMap. */
function itemsIn(document: DocumentNode): Item[] {
  const items: Item[] = [];
  walk(document, (node) => {
    const kind = kindOf(node);
    if (kind !== undefined)
      items.push({ kind, node: kind === 'prometheus-rule' ? withPrintedQuery(node) : node, document });
    if (kind !== undefined && !MAY_HOLD_ITEMS.has(kind)) return false;
    for (const text of node.entries.flatMap(({ value }) => textsOf(value))) {
      const isDocument = /^\s*[[{]|:\s[^]*\n/.test(text.value) && mayHoldQueries(text.value);
      if (isDocument) for (const item of itemsIn(embedded(text))) items.push(item);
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
  if (isRuleTest(node)) return 'rule-test';
  if (isAlertRouting(node)) return 'alert-routing';
  if (queriesIn(node).length > 0) return 'query-holder';
  const groups = node.get('groups');
  const isRuleFile = Array.isArray(groups) && groups.length === 0 && node.entries.length === 1;
  const isRuleGroup = node.mappings('groups').some((group) => group.has('name') && group.has('rules'));
  return isRuleFile || isRuleGroup ? 'other' : undefined;
}

function embedded(text: DocumentText): DocumentNode {
  try {
    return embeddedJson(text) ?? parseDocuments(text, 'yaml');
  } catch (error) {
    if (error instanceof Malformed) return null;
    throw error;
  }
}

/** The labels that a test expects of an alert are left out: a rename can add one. */
function countKeys(root: DocumentNode): number {
  let count = 0;
  walk(root, (node) => {
    count += node.entries.length;
    return !node.has('exp_labels');
  });
  return count;
}

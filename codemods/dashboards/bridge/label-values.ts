import type { DocumentText } from '../documents/text';
import type { Mapping } from '../documents/tree';
import { onOneLine } from '../promql/parse';
import type { Queries } from '../promql/queries';
import { IN_TEMPLATE } from './bridges';

// Grafana's `label_values(selector, label)` takes one selector and no expression. Where only the name changes, the
// selector gets both names. Otherwise the variable becomes a `query_result`, and its `regex` picks out the value:
//
//     label_values({__name__=~"es_workers|workers"}, job)
//     query_result(count(last_over_time(es_calls[$__range]) or …) by (es_verb))

/** A variable's query, and its parts. */
export interface LabelValues {
  readonly variable: Mapping;
  readonly query: DocumentText;
  readonly selector: DocumentText;
  readonly label: DocumentText;
}

/** Both pick out the value. They differ so that `remove` can tell whether the key `regex` was empty before, or absent. */
const FILLED_REGEX = '/="(.*)"/';
const ADDED_REGEX = '/="(.+)"/';
const BOTH_NAMES = /^\s*(\{__name__=~"([^"|]+)\|([^"|]+)"(?:\}|, ?))/d;
const AS_RESULT = /^query_result\((count\([^]*\) by ?\([^()]+\))\)$/;
const AS_COUNT = /^count\(last_over_time\(([^]*)\[\$__range\]\)\) by( ?)\("?([^()"]+)"?\)$/;

/** Returns whether the query was dealt with. If not, it is to be renamed plainly. */
export function bridgeLabelValues({ variable, query, selector, label }: LabelValues, queries: Queries): boolean {
  const { findings, bridges } = queries;
  const space = /,\s+"?[^,]*$/.test(query.value) ? ' ' : '';
  const listed = /^[\w$]+$/.test(label.value) ? label.value : `"${label.value}"`;
  const counting = queries.read(
    `count(last_over_time(${onOneLine(selector.value.trim())}[$__range])) by${space}(${listed})`,
  );
  if (counting.problem !== undefined || counting.edits.length === 0) return false;

  const obstacle = bridges.obstacleIn(counting) ?? (query.canCopy() ? undefined : IN_TEMPLATE);
  if (obstacle === undefined && counting.edits.length === 1 && addOldName(selector, queries)) return true;
  const cause = obstacle ?? addRegex(variable, queries);
  if (cause === undefined) findings.replace(query, `query_result(${bridges.added(counting)})`);
  else bridges.listUnbridged(query, cause);
  return cause === undefined;
}

function addOldName(selector: DocumentText, queries: Queries): boolean {
  const reading = queries.read(selector.value);
  const [name, braces] = ['Identifier', 'LabelMatchers'].map((part) => reading.expression?.child(part));
  const [renaming] = reading.edits;
  if (name === undefined || renaming?.start !== name.from) return false;
  const both = `{__name__=~"${renaming.text}|${reading.token(name).value}"${braces ? ', ' : '}'}`;
  queries.findings.replace(selector.slice(name.from, braces ? braces.from + 1 : name.to), both);
  return true;
}

/** Returns why it cannot be done, if it cannot. */
function addRegex(variable: Mapping, { findings }: Queries): string | undefined {
  const regex = variable.text('regex');
  if (regex !== undefined && regex.value !== '') return 'a bridge needs the "regex" of the variable, which is in use';
  if (regex?.asJson() !== undefined) return void findings.replace(regex, FILLED_REGEX);

  const name = variable.has('regex') ? undefined : keyOf(variable, 'name')?.asJson();
  if (name === undefined) return 'a bridge needs to set the "regex" of the variable, and can do so only in JSON';
  findings.replace(name, `"regex": ${JSON.stringify(ADDED_REGEX)}, ${name.value}`);
  findings.countKeys(name, 1);
  return undefined;
}

/** Returns whether the selector of a `label_values` has both names, and notes how the old one is removed. */
export function noteBothNames(selector: DocumentText, { bridges, findings, index }: Queries): boolean {
  const [, whole, current, old] = (BOTH_NAMES.exec(selector.value)?.indices ?? []).map(
    (span) => span && selector.slice(...span),
  );
  if (!whole || !current || !old || !bridges.lookup.isName(old.value, current.value, 'bare')) return false;
  findings.settle(whole);
  findings.use(index.resolve(current.value, 'bare')?.metrics ?? [], current);
  bridges.removal.replace(whole, whole.value.endsWith('}') ? current.value : `${current.value}{`);
  bridges.removal.rewritten.add(selector);
  return true;
}

/** Turns the `query_result` of a bridge back into `label_values`. Returns whether it is one. */
export function restoreLabelValues(variable: Mapping, query: DocumentText, queries: Queries): boolean {
  const { removal } = queries.bridges;
  const regex = variable.text('regex');
  const inner = AS_RESULT.exec(query.value)?.[1];
  if (inner === undefined || (regex?.value !== FILLED_REGEX && regex?.value !== ADDED_REGEX)) return false;
  const counting = queries.read(inner);
  const [, selector, space, label] = AS_COUNT.exec(queries.bridges.removed(counting)) ?? [];
  if (selector === undefined || counting.bridges.size === 0 || counting.edits.length > 0) return false;

  removal.replace(query, `label_values(${selector},${space ?? ''}${label ?? ''})`);
  removal.rewritten.add(query);
  const next = variable.entries[variable.entries.findIndex(({ value }) => value === regex) + 1]?.key;
  const entry = regex.value === ADDED_REGEX && next ? keyOf(variable, 'regex')?.asJson(next) : undefined;
  removal.replace(entry ?? regex, entry ? JSON.stringify(next?.value) : '');
  if (entry) removal.countKeys(entry, -1);
  return true;
}

function keyOf(mapping: Mapping, name: string): DocumentText | undefined {
  return mapping.entries.find(({ key }) => key.value === name)?.key;
}

import { embeddedJson } from '../documents/json';
import { DocumentText } from '../documents/text';
import { Mapping, type DocumentNode, textsOf } from '../documents/tree';
import { esqlFields, type FieldToken, formulaFields, searchFields } from './languages';

/** A part of a visualization whose filters and groupings apply to the metrics inside it: a layer, a column, a call. */
export interface VisualizationScope {
  readonly fields: FieldToken[];
  readonly inner: VisualizationScope[];
  /** Text that repeats fields for display, such as "Average of x". */
  readonly captions: DocumentText[];
  /** Whether it is a column that Lens derives from a formula. */
  readonly isEcho?: boolean;
}

/** What is rewritten whole or not at all: a saved object, a panel inside one, or a Grafana target. */
export interface Visualization extends VisualizationScope {
  readonly root: DocumentNode;
  readonly panels: Visualization[];
  /** Text that names no field: what a person has called a column, and the quoted values of a search. */
  readonly literals: DocumentText[];
  /** Ids that may be spelled like a field, and need not change with it. */
  readonly ids: DocumentText[];
  /** The columns that its ES|QL makes up. */
  readonly columns: Set<string>;
  readonly esql: DocumentText[];
  readonly formulas: DocumentText[];
}

const NAMING_A_FIELD = new Set([
  ...['field', 'fields', 'fieldName', 'field_name', 'sourceField', 'secondaryFields', 'sortField', 'key'],
  ...['terms_field', 'columns', 'sort', 'aggField', 'termField', 'groupBy', 'metric'],
  ...['by_field_name', 'over_field_name', 'partition_field_name', 'influencers'],
]);
/** Clauses of the query DSL, and settings of a data view. */
const KEYED_BY_FIELD = new Set([
  ...['match', 'match_phrase', 'term', 'terms', 'range', 'prefix', 'wildcard', 'regexp'],
  ...['fieldFormatMap', 'fieldFormats', 'fieldAttrs'],
]);
const HOLDING_A_SEARCH = new Set(['query', 'filter', 'filterQuery', 'kql', 'kqlQuery', 'good', 'total']);
/** An anomaly detection job finds its fields by the names of its datafeed's aggregations. */
const KEYED_BY_AGGREGATION = new Set(['aggregations', 'aggs', 'sources']);
const QUOTED_VALUE = /"(?:[^"\\]|\\[^])*"\s*[:<>]|("(?:[^"\\]|\\[^])*")/dg;
const HOLDING_AN_ID = /^(?:columnId|accessors?|\w+Accessors?)$/;
/** Aggregations that take an attribute as readily as a metric. */
const NOT_MEASURING = new Set(['count', 'unique_count', 'cardinality', 'value_count', 'top_hit', 'top_hits']);

/** Finds the fields that a part of a saved object names, through any depth of JSON inside strings. */
export function readVisualization(root: DocumentNode): Visualization {
  const whole: Visualization = {
    ...emptyScope(),
    root,
    panels: [],
    literals: [],
    ids: [],
    columns: new Set(),
    esql: [],
    formulas: [],
  };
  const seen = new Set<DocumentNode>();

  function visit(node: DocumentNode, scope: VisualizationScope, parentKey: string): void {
    if (seen.has(node)) return;
    seen.add(node);
    if (Array.isArray(node)) {
      for (const item of node) {
        if (parentKey === 'panelsJSON' || parentKey === 'panels') whole.panels.push(readVisualization(item));
        else visit(item, scope, parentKey);
      }
    } else if (node instanceof Mapping) {
      const own = isScope(node) ? { ...emptyScope(), isEcho: isPartOfFormula(node) } : scope;
      if (own !== scope) scope.inner.push(own);
      for (const { key, value } of node.entries) visitEntry(node, key, value, own, parentKey);
    }
  }

  function visitEntry(
    holder: Mapping,
    key: DocumentText,
    written: DocumentNode,
    scope: VisualizationScope,
    parentKey: string,
  ): void {
    const value = (written instanceof DocumentText ? embeddedJson(written) : undefined) ?? written;
    if (KEYED_BY_FIELD.has(parentKey) && !holder.has('field')) {
      // What stands under the field is a value to compare with.
      scope.fields.push({ text: key, isEcho: parentKey.startsWith('field') });
      return;
    }
    if (KEYED_BY_AGGREGATION.has(parentKey) && key.value.includes('.')) scope.fields.push({ text: key, isEcho: true });
    const isEsql = key.value === 'query' && isEsqlTarget(holder);
    for (const text of textsOf(value)) readText(holder, isEsql ? 'esql' : key.value, text, scope, parentKey);
    // A filter's `meta.params` repeats the values.
    if (key.value !== 'params' || !holder.has('key') || holder.string('type') === 'combined') {
      visit(value, scope, key.value === 'params' && holder.string('schema') === 'metric' ? 'metrics' : key.value);
    }
  }

  function readText(
    holder: Mapping,
    key: string,
    text: DocumentText,
    scope: VisualizationScope,
    parentKey: string,
  ): void {
    if (key === 'esql' || (key === 'fieldName' && text.value.includes('('))) {
      const { fields, columns } = esqlFields(text);
      // The query and the columns that show its result are in different places, and must agree.
      whole.fields.push(...fields.map((field) => ({ ...field, isEcho: true })));
      if (key === 'esql') whole.esql.push(text);
      for (const column of columns) whole.columns.add(column);
    } else if (key === 'formula' || (key === 'text' && parentKey === 'tinymathAst')) {
      scope.inner.push(...formulaFields(text).map((fields) => ({ ...emptyScope(), fields })));
      if (key === 'formula') whole.formulas.push(text);
    } else if (HOLDING_A_SEARCH.has(key)) {
      scope.fields.push(...searchFields(text));
      whole.literals.push(...text.captures(QUOTED_VALUE));
    } else if (NAMING_A_FIELD.has(key) || (key === 'name' && parentKey === 'fields')) {
      const isEcho = holder.has('columnId');
      (isEcho ? whole : scope).fields.push({ text, isEcho, isMeasured: isMeasuring(holder, parentKey) });
    } else if (isCaption(holder, key, text)) {
      scope.captions.push(text);
    } else if (HOLDING_AN_ID.test(key)) {
      whole.ids.push(text);
    } else if (key === 'label') {
      whole.literals.push(text);
    }
  }

  visit(root, whole, '');
  return whole;
}

/** A target of Grafana's Elasticsearch data source whose `query` is ES|QL, and not Lucene. */
export function isEsqlTarget(target: Mapping): boolean {
  return target.string('queryType') === 'esql';
}

function emptyScope(): VisualizationScope {
  return { fields: [], inner: [], captions: [] };
}

/** A Lens column or layer, or a TSVB series. */
function isScope(node: Mapping): boolean {
  return node.has('operationType') || node.mapping('columns') !== undefined || node.mappings('metrics').length > 0;
}

function isPartOfFormula(column: Mapping): boolean {
  return column.string('operationType') === 'math' || column.string('label')?.startsWith('Part of ') === true;
}

function isMeasuring(holder: Mapping, parentKey: string): boolean {
  const operation = holder.string('operationType');
  if (operation === 'last_value') return holder.string('dataType') === 'number';
  if (NOT_MEASURING.has(operation ?? holder.string('type') ?? '')) return false;
  if (operation === undefined) return parentKey === 'metrics';
  return holder.get('isBucketed') !== true && !['terms', 'date_histogram', 'range'].includes(operation);
}

/** A label that Lens wrote itself, or the alias of a Grafana target, with `{{term field}}`. */
function isCaption(holder: Mapping, key: string, { value }: DocumentText): boolean {
  if (key === 'alias') return holder.has('bucketAggs') && value.includes('{{');
  if (key !== 'label' || !(holder.has('operationType') || holder.has('columnId'))) return false;
  return holder.get('customLabel') !== true || value.startsWith('Part of ');
}

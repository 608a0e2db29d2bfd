import { quote } from '../../../core/quote';
import type { DocumentText } from '../documents/text';
import type { Resolved, SeriesNameIndex } from '../../search/series-index';

/** The part of a field that a rename replaces, and what stands around it. */
interface FieldNameParts {
  readonly prefix: string;
  readonly name: DocumentText;
  readonly suffix: string;
}

/** What an Elasticsearch field is. */
export type ElasticField = FieldNameParts &
  (
    { readonly is: 'metric'; readonly resolved: Resolved } | { readonly is: 'attribute' | 'foreign metric' | 'unknown' }
  );

const ATTRIBUTE = /^(?:attributes|labels|numeric_labels|prometheus\.labels)\.(.+?)(?:\.keyword)?$/d;
/** OpenTelemetry's mapping, and the two of Elastic's Prometheus integration. */
const METRIC = /^(?:prometheus\.)?metrics\.(.+)$|^prometheus\.(.+)\.(?:counter|rate|value|histogram)$/d;

export function readField(field: DocumentText, isMeasured: boolean, index: SeriesNameIndex): ElasticField {
  const attribute = split(field, ATTRIBUTE);
  if (attribute !== undefined) return { is: 'attribute', ...attribute };

  const whole = { prefix: '', name: field, suffix: '' };
  const metric = split(field, METRIC);
  for (const parts of metric === undefined ? [whole] : [metric, whole]) {
    const resolved = resolve(parts.name.value, index);
    if (resolved !== undefined) return { is: 'metric', ...parts, resolved };
  }
  if (metric !== undefined) return { is: 'foreign metric', ...metric };
  // Not metrics: `@timestamp`, Lens's `___records___`, and the number by which one aggregation refers to another.
  return { is: isMeasured && !/^[@_]|^[\da-f-]*$/.test(field.value) ? 'foreign metric' : 'unknown', ...whole };
}

function split(field: DocumentText, pattern: RegExp): FieldNameParts | undefined {
  const span = pattern
    .exec(field.value)
    ?.indices?.slice(1)
    .find((group) => group !== undefined);
  return (
    span && { prefix: field.value.slice(0, span[0]), name: field.slice(...span), suffix: field.value.slice(span[1]) }
  );
}

function resolve(name: string, index: SeriesNameIndex): Resolved | undefined {
  if (name.includes('`')) {
    const resolved = index.resolve(name.replaceAll('`', ''), 'field');
    const isKept = resolved === undefined || resolved.to === name.replaceAll('`', '');
    return (
      resolved && { ...resolved, to: name, problem: isKept ? undefined : `a part of ${quote(name)} is in backticks` }
    );
  }
  if (!name.includes('*')) return index.resolve(name, 'field');
  if (!/\w/.test(name)) return undefined;
  const literals = name.split(/\\?\*+/).map((literal) => literal.replace(/\W/g, '\\$&'));
  return index.matching(new RegExp(`^${literals.join('.*')}$`), name, 'field');
}

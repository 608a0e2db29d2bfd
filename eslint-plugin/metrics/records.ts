// Turns what the tracer found in a file into the records that the shared rules take.

import type { AttributeRecord, MetricRecord } from '../../core/rules/model';
import { refusesRepeat } from '../../core/rules/records';
import { newKeyFor } from '../suggestions/rename-attribute';
import { renameMetric } from '../suggestions/rename-metric';
import type { Tracer } from '../tracing/model';
import { type EsNode, localOr, type TracedValue } from '../tracing/nodes';
import type { AttributeMention, DeclaringCall, FileMetrics, TracedInstrument, TracedMetric } from './model';
import { conventionOf, isKindGuessed, mayBeTranslated, rootedName } from './out-of-sight';
import { isAbsentAt, textAt, valuesAt } from './places';
import { shapeOfValue, sourcesOfValue } from './values';

export interface LintedAttribute extends AttributeRecord {
  readonly mention: AttributeMention;
}

/**
 * A record with the code that its reports point at. A file may show a name without its attributes, or the reverse, so
 * one metric has several records. Each gets reports only on the parts that it has nodes for.
 */
export interface LintedRecord extends MetricRecord {
  readonly attributes: readonly LintedAttribute[];
  readonly nodes: { readonly name?: EsNode; readonly unit?: EsNode; readonly description?: EsNode };
  /** For a name that is declared here. */
  readonly metric?: TracedMetric;
  /** The string that spells the unit. */
  readonly unitSource?: TracedValue;
}

export function recordsOf(file: FileMetrics): LintedRecord[] {
  const blank: LintedRecord = {
    convention: file.convention,
    nameRole: 'reference',
    spelling: 'dotted',
    prefixed: false,
    kind: 'unknown',
    attributes: [],
    nodes: {},
  };
  const named = new Map(file.metrics.map((metric) => [metric, nameRecord(file, metric)]));
  /** A record that only says which metric an instrument is, as far as that is known. */
  const referenceTo = ({ name, declaration }: TracedInstrument): LintedRecord => {
    const [metric] = name === undefined ? [] : (file.metricsByName.get(name) ?? []);
    const record = metric && named.get(metric);
    const convention = record?.convention ?? (declaration ? conventionOf(file, declaration) : file.convention);
    // Behind a prefix that another file adds, the whole name is not known.
    const isPartial = record?.prefixed === true && !metric?.name.prefixed;
    return { ...blank, convention, name: isPartial ? undefined : (record?.name ?? name) };
  };

  return [
    ...named.values(),
    ...file.legacyNames.map(({ text, node }) => ({
      ...blank,
      name: text,
      nameRole: 'legacy' as const,
      nodes: { name: node },
    })),
    ...file.dynamicPieces.map((node) => ({
      ...blank,
      computedPart: file.tracer.index.excerptOf(node),
      nodes: { name: node },
    })),
    ...[...file.declarations].flatMap(([declaration, instrument]) =>
      optionRecords(file.tracer, declaration, referenceTo(instrument)),
    ),
    ...file.instruments.map((instrument) => ({
      ...referenceTo(instrument),
      attributes: instrument.attributes.map((mention) => attributeRecord(file, mention)),
    })),
  ];
}

function nameRecord(file: FileMetrics, metric: TracedMetric): LintedRecord {
  const { tracer } = file;
  const { call, shape, kind, name } = metric;
  return {
    ...rootedName(file, metric),
    nameRole: 'current',
    library: shape.library,
    kind,
    isKindGuessed: isKindGuessed(tracer, metric),
    valueType: typeof shape.valueType === 'string' ? shape.valueType : undefined,
    unit: textAt(tracer, call, shape.unit),
    description: textAt(tracer, call, shape.description),
    declaredKeys: declaredKeysOf(tracer, metric),
    isUnique: refusesRepeat(shape, call.type === 'NewExpression'),
    attributes: [],
    place: `on line ${name.use.loc.start.line}`,
    suggestName: () => renameMetric(file, metric),
    nodes: { name: name.node },
    metric,
  };
}

function declaredKeysOf(tracer: Tracer, { call, shape }: DeclaringCall): string[] | undefined {
  if (shape.attributeKeys === undefined) return undefined;
  if (isAbsentAt(tracer, call, shape.attributeKeys)) return [];
  const [keys, ...others] = valuesAt(tracer, call, shape.attributeKeys);
  const listing = keys && others.length === 0 ? tracer.elements(keys) : undefined;
  const texts = listing?.open === false ? listing.items.map((key) => tracer.text(key)) : [undefined];
  return texts.every((text) => text !== undefined) ? texts : undefined;
}

/** The description of a declaration, and each unit that it may be given. */
function optionRecords(tracer: Tracer, { call, shape }: DeclaringCall, reference: LintedRecord): LintedRecord[] {
  const [described = call] = [...valuesAt(tracer, call, shape.description), ...valuesAt(tracer, call, shape.name)];
  const description = textAt(tracer, call, shape.description);
  const units = valuesAt(tracer, call, shape.unit).flatMap((value) =>
    tracer.sources(value).map((source) => {
      const nodes = { unit: localOr(source, localOr(value, call)) };
      return { ...reference, unit: tracer.text(source), unitSource: source, nodes };
    }),
  );
  return [{ ...reference, description, nodes: { description: localOr(described, call) } }, ...units];
}

function attributeRecord(file: FileMetrics, mention: AttributeMention): LintedAttribute {
  const { key, role, value, node } = mention;
  return {
    key,
    keyRole: keyRoleOf(mention),
    mention,
    mayBeTranslated: () => mayBeTranslated(file, mention),
    suggestKey: () => newKeyFor(file, mention),
    valueShape: () => (value && role === 'recorded' ? shapeOfValue(file.tracer, value) : undefined),
    valueSources: () => (value && role !== 'declared' ? sourcesOfValue(file.tracer, value, localOr(value, node)) : []),
  };
}

/** A type that repeats a declared key does not get a report of its own. */
function keyRoleOf({ role, key, instrument }: AttributeMention): AttributeRecord['keyRole'] {
  if (role === 'legacy') return 'legacy';
  const isRepeat =
    role === 'typed' && instrument.attributes.some((each) => each.role === 'declared' && each.key === key);
  return isRepeat || role === 'positional' ? 'reference' : 'current';
}

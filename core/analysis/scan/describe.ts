// Turns a declaration into the plain data that the commands work with.

import { relativePath } from '../../files/text-file';
import { LIBRARIES } from '../../libraries/table';
import type { DeclaredLegacyNames, ScannedAttribute, ScannedMetric } from '../model';
import { ts } from '../source/compiler';
import { keyText, unwrap } from '../source/syntax';
import type { Analysis } from './analysis';
import { bucketsOf } from './buckets';
import { ownRootAt } from './library-roots';
import type { MetricDeclaration } from './metric-declaration';
import { prefixValuesOf, type ResolvedName } from './text';

/** A declaration as plain data. */
export function describeMetric(metric: MetricDeclaration, name: ResolvedName, analysis: Analysis): ScannedMetric {
  const { project } = analysis;
  const { shape } = metric;
  const { convention, path } = analysis.configurationOf(metric.place);
  const root = ownRootAt(metric.calls[0], analysis.flow);
  const legacy = legacyOf(metric, analysis);
  const valueType = valueTypeOf(metric);
  const buckets = bucketsOf(metric);
  const prefixValues = name.prefixed ? prefixValuesOf(name.text, analysis.flow) : [];
  return {
    name: name.value,
    kind: metric.kind,
    ...(valueType && { valueType }),
    unit: textAt(metric, 'unit', analysis) ?? '',
    description: textAt(metric, 'description', analysis) ?? '',
    attributes: attributesOf(metric, analysis),
    openAttributes: metric.open,
    ...(!hasSeenKeys(metric) && { unseenRecordings: true }),
    ...(buckets && { buckets }),
    library: shape.library,
    spelling: LIBRARIES[shape.library].spelling,
    prefixed: name.prefixed || metric.prefixedElsewhere,
    ...(prefixValues.length > 0 && { prefixValues }),
    ...(legacy && { legacy }),
    convention: root === undefined ? convention : { ...convention, root },
    ...(path !== undefined && { configFile: relativePath(path, project.cwd) }),
    ...project.placeOf(metric.place),
  };
}

export function textAt(
  metric: MetricDeclaration,
  place: 'unit' | 'description',
  analysis: Analysis,
): string | undefined {
  const resolver = metric.resolver.isolated();
  return analysis.textsBy(resolver).only(resolver.at(metric.calls[0], metric.shape[place]));
}

function attributesOf(metric: MetricDeclaration, { project }: Analysis): ScannedAttribute[] {
  const first = new Map<string, ScannedAttribute>();
  for (const site of metric.keys) {
    const key = metric.sentKey(site.key);
    if (!first.has(key)) first.set(key, { key, ...project.placeOf(site.node) });
  }
  return [...first.values()];
}

/** A callback's keys are read with its declaration. */
function hasSeenKeys({ shape, listed, recorded }: MetricDeclaration): boolean {
  const isAtDeclaration = shape.callback !== undefined || shape.attributes !== undefined;
  return recorded || isAtDeclaration || listed !== undefined || LIBRARIES[shape.library].declaresAttributes;
}

function legacyOf(
  { shape, calls: [call], resolver: own }: MetricDeclaration,
  analysis: Analysis,
): DeclaredLegacyNames | undefined {
  const resolver = own.isolated();
  const texts = analysis.textsBy(resolver);
  const [legacy] = resolver.at(call, shape.options && { ...shape.options, property: 'legacy' }).expressions;
  if (legacy === undefined) return undefined;

  const name = texts.only(resolver.property(legacy, 'name'));
  const objects = resolver.property(legacy, 'attributes').expressions.flatMap((found) => resolver.values(found).values);
  const pairs = objects.flatMap(({ node }) => (node && ts.isObjectLiteralExpression(node) ? [...node.properties] : []));
  const attributes = pairs.filter(ts.isPropertyAssignment).flatMap(({ name: key, initializer }) => {
    const newKey = ts.isComputedPropertyName(key) ? texts.only(resolver.origins(key.expression)) : keyText(key);
    const oldKey = texts.only(resolver.origins(initializer));
    return newKey === undefined || oldKey === undefined ? [] : [[newKey, oldKey] as const];
  });
  return { ...(name !== undefined && { name }), attributes: Object.fromEntries(attributes) };
}

function valueTypeOf({ shape, calls: [call], resolver }: MetricDeclaration): ScannedMetric['valueType'] {
  if (typeof shape.valueType !== 'object') return shape.valueType;
  const { expressions, open } = resolver.isolated().at(call, shape.valueType);
  const [given] = expressions;
  if (given === undefined) return open ? undefined : 'double';
  return /\bINT$|^0$/.test(unwrap(given).getText()) ? 'long' : 'double';
}

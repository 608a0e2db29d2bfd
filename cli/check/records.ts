// Turns the metrics of a scan into the records that the shared rules take, and gives each finding its place.

import type { PlannedRename } from '../../codemods/model';
import { withStatsdKinds } from '../../core/analysis/catalog/declarations';
import type { ScannedMetric } from '../../core/analysis/model';
import { type MetricOrigin, originOf } from '../../core/analysis/scan';
import type { MetricDeclaration } from '../../core/analysis/scan/metric-declaration';
import { ts } from '../../core/analysis/source/compiler';
import { argumentsOf, dottedPath, isCall, unwrap } from '../../core/analysis/source/syntax';
import { suggestAttributeName } from '../../core/naming/attribute';
import type { Place } from '../../core/files/place';
import { isControlKey } from '../../core/libraries/table';
import { MetricIndex } from '../../core/rules/metric-index';
import type { AttributeRecord, MetricRecord } from '../../core/rules/model';
import { isJoinedText, refusesRepeat } from '../../core/rules/records';
import { coexistenceOf } from './coexistence';
import { describePlace, placed, type PlacedFinding } from './finding';
import { applyRules } from './rules';

interface PlacedAttribute extends AttributeRecord, Place {}

interface ScannedRecord extends MetricRecord, Place {
  readonly attributes: readonly PlacedAttribute[];
  readonly declaration: MetricDeclaration;
}

/**
 * The findings of the shared rules. A clash is reported at the later of its two places.
 * `plannedFor` gives a metric's entry in the plan that a migration would follow, whose names the remedies propose.
 */
export function ruleFindings(
  metrics: readonly ScannedMetric[],
  plannedFor: (metric: ScannedMetric) => PlannedRename | undefined,
  enforced: readonly string[],
): PlacedFinding[] {
  const origins = metrics.map(originOf);
  const records = withStatsdKinds(metrics).flatMap((metric, at) =>
    origins[at] ? recordsOf(metric, origins[at], plannedFor(metric)) : [],
  );
  const earlier = new MetricIndex<ScannedRecord>((a, b) => coexistenceOf(a.declaration, b.declaration));

  // Old names come last, so that a clash is reported at the name that is on its way out.
  const isOld = ({ nameRole }: MetricRecord): number => Number(nameRole === 'legacy');
  return records
    .sort((a, b) => isOld(a) - isOld(b))
    .flatMap((record) => {
      const found = applyRules(record, earlier, enforced);
      earlier.add(record);
      return found.map(({ finding, attribute }) =>
        placed(record.attributes.find((each) => each === attribute) ?? record, finding),
      );
    });
}

/** One record for the metric, and one more if it also sends an old name. */
function recordsOf(metric: ScannedMetric, origin: MetricOrigin, planned: PlannedRename | undefined): ScannedRecord[] {
  const { declaration } = origin;
  const { name, legacy, file, line, convention, library, spelling, kind, valueType, prefixed, prefixValues } = metric;
  const common = { file, line, place: `at ${describePlace(metric)}`, declaration, convention, library, spelling, kind };
  const current: ScannedRecord = {
    ...common,
    name,
    nameRole: 'current',
    prefixed,
    prefixValues,
    valueType,
    unit: metric.unit || emptyIfLeftOut(declaration, 'unit'),
    description: metric.description || emptyIfLeftOut(declaration, 'description'),
    declaredKeys: declaredKeysOf(declaration),
    isUnique: refusesRepeat(declaration.shape, ts.isNewExpression(declaration.calls[0])),
    attributes: attributesOf(metric, origin, planned).filter(({ key }) => !isControlKey(key, library)),
    suggestName: planned && planned.to !== name ? () => ({ name: planned.to, unit: planned.unit }) : undefined,
  };
  if (legacy?.name === undefined) return [current];
  return [current, { ...common, name: legacy.name, nameRole: 'legacy', prefixed: false, valueType, attributes: [] }];
}

/** The scan has an empty text both for one that the code leaves out and for one that is known only at run time. */
function emptyIfLeftOut({ shape, calls, resolver }: MetricDeclaration, field: 'unit' | 'description'): '' | undefined {
  if (shape[field] === undefined) return undefined;
  const { expressions, open } = resolver.isolated().at(calls[0], shape[field]);
  return !open && expressions.every((given) => ts.isStringLiteralLike(given) && given.text === '') ? '' : undefined;
}

function declaredKeysOf({ shape, listed }: MetricDeclaration): string[] | undefined {
  return shape.attributeKeys === undefined || listed?.open ? undefined : [...(listed?.keys ?? [])];
}

/** Each key at its first place, each old key of `legacy`, and each value that is written beside a key. */
function attributesOf(
  { name, attributes, legacy, convention, file, line }: ScannedMetric,
  { declaration, project }: MetricOrigin,
  planned: PlannedRename | undefined,
): PlacedAttribute[] {
  const newKeys = new Map(Object.entries(planned?.attributes ?? {}));
  const keys = attributes.map((attribute): PlacedAttribute => {
    const { key } = attribute;
    const suggestKey = (): string => newKeys.get(key) ?? suggestAttributeName(key, { convention, metric: name });
    return { ...attribute, keyRole: 'current', suggestKey };
  });
  const oldKeys = Object.values(legacy?.attributes ?? {}).map((key) => ({
    key,
    keyRole: 'legacy' as const,
    file,
    line,
  }));
  const values = declaration.keys.flatMap(({ key, form, node }): PlacedAttribute | [] => {
    const value = form === 'property' ? valueBeside(node) : undefined;
    if (value === undefined) return [];
    return { key: declaration.sentKey(key), keyRole: 'reference', ...describeValue(value), ...project.placeOf(value) };
  });
  return [...oldKeys, ...keys, ...values];
}

function valueBeside({ parent }: ts.Node): ts.Expression | undefined {
  if (ts.isShorthandPropertyAssignment(parent)) return parent.name;
  return ts.isPropertyAssignment(parent) ? unwrap(parent.initializer) : undefined;
}

/** The scan does not follow values, so this reads only the expression that is written there. */
function describeValue(value: ts.Expression): Pick<AttributeRecord, 'valueShape' | 'valueSources'> {
  if (ts.isArrayLiteralExpression(value)) return { valueShape: () => 'list' };
  if (ts.isStringLiteralLike(value)) return { valueShape: () => (isJoinedText(value.text) ? undefined : 'text') };
  const argumentCount = isCall(value) ? argumentsOf(value).length : undefined;
  return { valueSources: () => [{ code: value.getText(), path: dottedPath(value), argumentCount }] };
}

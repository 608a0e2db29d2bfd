import { describeKind, type InstrumentKind } from '../../convention/instruments';
import { quote } from '../../quote';

/** What a consumer of a metric relies on. `unknown`, an empty unit and a missing value type agree with anything. */
export interface CatalogDefinition {
  readonly kind: InstrumentKind;
  readonly valueType?: 'long' | 'double';
  readonly unit: string;
}

/** How two definitions differ, in words for a sentence: it `is a counter` here, but `a gauge` there. */
export type Difference = readonly [string, string];

export function definitionDifference(a: CatalogDefinition, b: CatalogDefinition): Difference | undefined {
  if (a.unit === '' || b.unit === '' || a.unit === b.unit) return instrumentDifference(a, b);
  return instrumentDifference(a, b) ?? [`has the unit ${quote(a.unit)}`, `the unit ${quote(b.unit)}`];
}

export function instrumentDifference(a: CatalogDefinition, b: CatalogDefinition): Difference | undefined {
  if (a.kind !== b.kind && a.kind !== 'unknown' && b.kind !== 'unknown') {
    return [`is ${describeKind(a.kind)}`, describeKind(b.kind)];
  }
  if (a.valueType !== undefined && b.valueType !== undefined && a.valueType !== b.valueType) {
    return [`has ${a.valueType} values`, `${b.valueType} values`];
  }
  return undefined;
}

import { quote } from '../quote';
import { describeKind, type InstrumentKind } from './instruments';

/** The kind `unknown`, a missing value type and a missing or empty unit agree with anything. */
interface ComparedDefinition {
  readonly kind: InstrumentKind;
  readonly valueType?: 'long' | 'double';
  readonly unit?: string;
}

/** How two definitions differ, in words for a sentence: it `is a counter` here, but `a gauge` there. */
export type Difference = readonly [string, string];

export function definitionDifference(a: ComparedDefinition, b: ComparedDefinition): Difference | undefined {
  if (!a.unit || !b.unit || a.unit === b.unit) return instrumentDifference(a, b);
  return instrumentDifference(a, b) ?? [`has the unit ${quote(a.unit)}`, `the unit ${quote(b.unit)}`];
}

export function instrumentDifference(a: ComparedDefinition, b: ComparedDefinition): Difference | undefined {
  if (a.kind !== b.kind && a.kind !== 'unknown' && b.kind !== 'unknown') {
    return [`is ${describeKind(a.kind)}`, describeKind(b.kind)];
  }
  if (a.valueType !== undefined && b.valueType !== undefined && a.valueType !== b.valueType) {
    return [`has ${a.valueType} values`, `${b.valueType} values`];
  }
  return undefined;
}

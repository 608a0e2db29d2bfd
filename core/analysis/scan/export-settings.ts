// Finds the labels that a registry adds to all its metrics, so that a query may use them although no metric has them.

import { ts } from '../source/compiler';
import { lastWord } from '../../libraries/recognise';
import { DEFAULT_LABEL_METHODS } from '../../libraries/table';
import type { ExportSettings } from '../model';
import { argumentsOf, calleeOf, dottedPath, keyText, methodCall } from '../source/syntax';
import type { Analysis } from './analysis';
import type { Resolver } from './resolver';

/** Reads the calls of `setDefaultLabels`, and the options of `createMeterRegistry`, outside tests. */
export function findExportSettings(analysis: Analysis): ExportSettings {
  const labels: (string | undefined)[] = [];
  let hasFilters = false;
  for (const call of analysis.flow.calls.keys()) {
    const [first] = argumentsOf(call);
    const setsDefaults = DEFAULT_LABEL_METHODS.has(methodCall(call)?.method);
    const makesRegistry = lastWord(dottedPath(calleeOf(call))) === 'createMeterRegistry';
    if (first === undefined || !(setsDefaults || makesRegistry) || analysis.project.isInTest(call)) continue;

    const resolver = analysis.newResolver().isolated();
    if (setsDefaults) labels.push(...keysOf(first, resolver));
    else hasFilters ||= resolver.property(first, 'filters').origins.length > 0;
  }
  return {
    defaultLabels: labels.filter((label) => label !== undefined),
    addsUnknownKeys: hasFilters || labels.includes(undefined),
  };
}

/** `undefined` stands for keys that are not written out. */
function keysOf(object: ts.Expression, resolver: Resolver): (string | undefined)[] {
  const { values, open } = resolver.values(object);
  if (open) return [undefined];
  return values.flatMap(({ node }) =>
    node && ts.isObjectLiteralExpression(node) ? node.properties.map(({ name }) => keyText(name)) : [undefined],
  );
}

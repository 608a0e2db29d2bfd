// Adds and removes the `legacy` option, with which this registry sends an old name beside the new one.

import { ts } from '../../core/analysis/source/compiler';
import type { Edit } from '../../core/files/edits';
import type { DeclaredLegacyNames } from '../../core/analysis/model';
import type { MetricDeclaration } from '../../core/analysis/scan/metric-declaration';
import { argumentsOf, keyText } from '../../core/analysis/source/syntax';
import { addProperty, insertAfter, removeItems } from './lists';
import { propertyName, stringLiteral } from './tokens';

/** Whether a `legacy` option can be written into a declaration of this registry. */
export function canTakeLegacy({ shape, calls }: MetricDeclaration): boolean {
  const given = argumentsOf(calls[0]);
  if (shape.options === undefined || calls.length > 1 || given.some(ts.isSpreadElement)) return false;
  const options = given[shape.options.argument];
  if (options === undefined) return given.length === shape.options.argument;
  return objectAt(options)?.properties.every(({ name }) => name !== undefined && keyText(name) !== 'legacy') ?? false;
}

export function addLegacy(
  { shape, calls: [call] }: MetricDeclaration,
  { name, attributes }: DeclaredLegacyNames,
): Edit[] {
  const pairs = Object.entries(attributes).map(
    ([key, old]) => `${propertyName(key, call)}: ${stringLiteral(old, call)}`,
  );
  const members = [
    ...(name === undefined ? [] : [`name: ${stringLiteral(name, call)}`]),
    ...(pairs.length === 0 ? [] : [`attributes: { ${pairs.join(', ')} }`]),
  ];
  const legacy = `legacy: { ${members.join(', ')} }`;
  const options = objectAt(argumentsOf(call)[shape.options?.argument ?? -1]);
  const last = argumentsOf(call).at(-1);
  if (options !== undefined) return [addProperty(options, legacy)];
  return last === undefined ? [] : [insertAfter(last, `{ ${legacy} }`)];
}

/**
 * Takes old names out of a `legacy` option, and whatever is empty after that.
 * None if the option is not written out in the call.
 */
export function removeLegacy(
  { shape, calls: [call] }: MetricDeclaration,
  { name, attributes }: DeclaredLegacyNames,
): Edit[] | undefined {
  const options = objectAt(argumentsOf(call)[shape.options?.argument ?? -1]);
  const legacy = memberOf(options, 'legacy');
  const names = objectAt(legacy?.initializer);
  const keys = objectAt(memberOf(names, 'attributes')?.initializer);
  const wanted = [
    ...(name === undefined ? [] : [memberOf(names, 'name')]),
    ...Object.keys(attributes).map((key) => memberOf(keys, key)),
  ];
  const removed = new Set<ts.Node>(wanted.filter((member) => member !== undefined));
  if (options === undefined || names === undefined || removed.size < wanted.length || call.arguments === undefined)
    return undefined;

  const isEmptied = (object: ts.ObjectLiteralExpression): boolean =>
    object.properties.every((member) => removed.has(member));
  if (keys !== undefined && isEmptied(keys)) removed.add(keys.parent);
  if (isEmptied(names)) removed.add(names.parent);
  if (isEmptied(options)) return removeItems(call.arguments, new Set([options]));
  if (isEmptied(names)) return removeItems(options.properties, removed);
  const ofKeys = keys === undefined || isEmptied(keys) ? [] : removeItems(keys.properties, removed);
  return [...removeItems(names.properties, removed), ...ofKeys];
}

function objectAt(expression: ts.Expression | undefined): ts.ObjectLiteralExpression | undefined {
  return expression !== undefined && ts.isObjectLiteralExpression(expression) ? expression : undefined;
}

function memberOf(object: ts.ObjectLiteralExpression | undefined, key: string): ts.PropertyAssignment | undefined {
  return object?.properties.filter(ts.isPropertyAssignment).find(({ name }) => keyText(name) === key);
}

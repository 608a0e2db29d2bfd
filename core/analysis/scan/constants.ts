// The constants and the `typeof` results that a resolved expression can have, which decide conditions and keys.

import { ts } from '../source/compiler';
import type { Flow } from '../flow/flow';
import type { ValueKind } from '../flow/graph';
import { isAssignmentTarget } from '../source/syntax';
import type { ResolvedExpressions } from './call-context';

const TYPES: Partial<Record<ValueKind, readonly string[]>> = {
  string: ['string'],
  object: ['object'],
  array: ['object'],
  instance: ['object'],
  function: ['function'],
  class: ['function'],
  primitive: ['number', 'bigint', 'boolean', 'undefined', 'object'],
};

/** The strings that were found. A member of a numeric enum counts by its name. None if there is anything else. */
export function constantsIn({ expressions, open }: ResolvedExpressions, flow: Flow): string[] | undefined {
  const constants = expressions.flatMap((expression) => {
    const values = flow.cellOf(expression).values.filter(({ kind }) => kind !== 'type');
    const texts = values.map(({ node }) => (node && ts.isStringLiteralLike(node) ? node.text : undefined));
    return texts.length > 0 && !texts.includes(undefined) ? texts : enumMemberAt(expression, flow);
  });
  return open || constants.length === 0 || !constants.every((text) => text !== undefined) ? undefined : constants;
}

/** What `typeof` can say of what was found. None if that is not known. */
export function typesIn({ expressions, open, isAbsent }: ResolvedExpressions, flow: Flow): string[] | undefined {
  const cells = expressions.map((expression) => flow.cellOf(expression));
  const types = cells.flatMap(({ values }) =>
    values.length === 0 ? [undefined] : values.map(({ kind }) => TYPES[kind]),
  );
  if (isAbsent) return ['undefined'];
  return open || !types.every((type) => type !== undefined) ? undefined : types.flat();
}

function enumMemberAt(node: ts.Expression, flow: Flow): string | undefined {
  if (!ts.isPropertyAccessExpression(node)) return undefined;
  const { values } = flow.cellOf(node.expression);
  return values.length === 1 && values[0]?.node?.kind === ts.SyntaxKind.EnumDeclaration ? node.name.text : undefined;
}

/** What declares a variable that is never assigned to. */
export function declarationOf(node: ts.Node, flow: Flow): ts.Node | undefined {
  const { declaration, readers } = flow.cellOf(node);
  return ts.isIdentifier(node) && !readers.some(isAssignmentTarget) ? declaration : undefined;
}

// Works out the bounds of a histogram's buckets from the code that gives them.

import { ts } from '../source/compiler';
import { lastWord } from '../../libraries/recognise';
import type { DeclaredBuckets } from '../model';
import { argumentsOf, dottedPath, isAssignmentTarget } from '../source/syntax';
import type { ResolvedExpressions } from './call-context';
import type { MetricDeclaration } from './metric-declaration';
import type { Resolver } from './resolver';

/** Through how many constants a list or a number is followed. */
const MAX_STEPS = 12;
const MAX_GENERATED_BOUNDS = 1000;

const CHANGES_LIST = new Set(['push', 'pop', 'shift', 'unshift', 'splice', 'fill']);

const ARITHMETIC = new Map<ts.SyntaxKind, (a: number, b: number) => number>([
  [ts.SyntaxKind.PlusToken, (a, b) => a + b],
  [ts.SyntaxKind.MinusToken, (a, b) => a - b],
  [ts.SyntaxKind.AsteriskToken, (a, b) => a * b],
  [ts.SyntaxKind.SlashToken, (a, b) => a / b],
  [ts.SyntaxKind.AsteriskAsteriskToken, (a, b) => a ** b],
]);

/** prom-client's functions that make bounds from a start, a step and a count. */
const GENERATORS = new Map<string, (start: number, step: number, index: number) => number>([
  ['linearBuckets', (start, width, index) => start + index * width],
  ['exponentialBuckets', (start, factor, index) => start * factor ** index],
]);

type Constant = number | string | readonly number[];

/** A histogram's buckets, if the code settles them. A list that depends on anything at run time gives none. */
export function bucketsOf({
  shape,
  kind,
  calls: [call],
  resolver: own,
}: MetricDeclaration): DeclaredBuckets | undefined {
  if (kind !== 'histogram' || shape.buckets === undefined) return undefined;
  const resolver = own.isolated();
  let given = resolver.at(call, shape.buckets);
  if (shape.bucketsKey !== undefined) {
    // These are only advice to the SDK, and without them its views decide.
    const advice = onlyOrigin(given, resolver);
    if (advice === undefined) return undefined;
    given = advice.resolver.property(advice.node, shape.bucketsKey);
    if (given.isAbsent) return undefined;
  }
  const options = resolver.at(call, { argument: shape.buckets.argument }).expressions;
  if (options.some((node) => isAssignedTo(node, 'buckets', resolver))) return undefined;
  // A helper that is not seen may have defaults of its own.
  if (given.isAbsent) return shape.isGuess ? undefined : 'default';
  const value = evaluate(given, resolver, 0);
  if (typeof value === 'object') return value.filter(Number.isFinite);
  return value === 'exponential' ? value : undefined;
}

/** Whether `object.key = …` sets what the object's literal leaves out, or replaces what it has. */
function isAssignedTo(object: ts.Expression, key: string, resolver: Resolver): boolean {
  return resolver.values(object).values.some((value) => {
    const slot = value.slots?.get(key);
    if (slot === undefined || value.parents !== undefined) return false;
    return slot.sources.length > resolver.propertyOf(value, key).origins.length;
  });
}

function onlyOrigin(
  { origins: [origin, ...others], open }: ResolvedExpressions,
  resolver: Resolver,
): { node: ts.Expression; resolver: Resolver } | undefined {
  if (origin === undefined || others.length > 0 || open) return undefined;
  return { node: origin.node, resolver: resolver.in(origin.frames) };
}

/** The value of a constant expression, such as `[...FAST, 5 * MINUTE]` or `linearBuckets(0, 10, 5)`. */
function evaluate(found: ResolvedExpressions, outer: Resolver, steps: number): Constant | undefined {
  const origin = steps < MAX_STEPS ? onlyOrigin(found, outer) : undefined;
  if (origin === undefined) return undefined;
  const { node, resolver } = origin;
  const valueOf = (part: ts.Expression): Constant | undefined => evaluate(resolver.origins(part), resolver, steps + 1);

  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isIdentifier(node)) {
    if (node.text === 'Infinity') return Infinity;
    const initializer = initializerOf(node, resolver);
    return initializer && valueOf(initializer);
  }
  if (ts.isPropertyAccessExpression(node)) {
    if (isAssignedTo(node.expression, node.name.text, resolver)) return undefined;
    return evaluate(resolver.property(node.expression, node.name.text), resolver, steps + 1);
  }
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken) {
    const operand = valueOf(node.operand);
    return typeof operand === 'number' ? -operand : undefined;
  }
  if (ts.isBinaryExpression(node)) {
    const [left, right] = [valueOf(node.left), valueOf(node.right)];
    if (typeof left !== 'number' || typeof right !== 'number') return undefined;
    return ARITHMETIC.get(node.operatorToken.kind)?.(left, right);
  }
  if (ts.isArrayLiteralExpression(node)) {
    return allNumbers(node.elements.flatMap((item) => valueOf(ts.isSpreadElement(item) ? item.expression : item)));
  }
  if (!ts.isCallExpression(node)) return undefined;
  const generate = GENERATORS.get(lastWord(dottedPath(node.expression)));
  if (generate === undefined || resolver.returnedBy(node) !== undefined) return undefined;
  const [start, step, count] = allNumbers(argumentsOf(node).map(valueOf)) ?? [];
  if (start === undefined || step === undefined || count === undefined || count > MAX_GENERATED_BOUNDS)
    return undefined;
  return Array.from({ length: count }, (_, index) => generate(start, step, index));
}

function allNumbers(values: readonly (Constant | undefined)[]): readonly number[] | undefined {
  return values.every((value) => typeof value === 'number') ? values : undefined;
}

/** What a variable of this or of an imported file is set to, unless any code changes it afterwards. */
function initializerOf(name: ts.Identifier, { flow }: Resolver): ts.Expression | undefined {
  let cell = flow.cellOf(name);
  for (let step = 0; step < MAX_STEPS; step++) {
    const { declaration, readers, sources } = cell;
    if (readers.some(isChanged) || (declaration !== undefined && ts.isParameter(declaration))) return undefined;
    if (declaration !== undefined && ts.isVariableDeclaration(declaration)) return declaration.initializer;
    const [source, ...others] = sources;
    if (source === undefined || others.length > 0) return undefined;
    cell = source;
  }
  return undefined;
}

function isChanged(reader: ts.Node): boolean {
  const { parent } = reader;
  if (ts.isElementAccessExpression(parent)) return isAssignmentTarget(parent);
  return isAssignmentTarget(reader) || (ts.isPropertyAccessExpression(parent) && CHANGES_LIST.has(parent.name.text));
}

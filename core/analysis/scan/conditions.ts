// Decides conditions in one call context. For `make('gauge')`, the branch `case 'counter':` in `make` is ruled out.

import { ts } from '../source/compiler';
import { choicesOf, isOperation, unwrap } from '../source/syntax';

/** What is known of expressions in one call context. The resolver supplies it. */
export interface Knowledge {
  /** The strings or enum members that an expression can be. None if it can be anything else. */
  constantsOf(expression: ts.Expression): readonly string[] | undefined;
  /** What `typeof` can say of it. None if that is not known. */
  typesOf(expression: ts.Expression): readonly string[] | undefined;
}

const EQUAL = new Set([ts.SyntaxKind.EqualsEqualsEqualsToken, ts.SyntaxKind.EqualsEqualsToken]);
const UNEQUAL = new Set([ts.SyntaxKind.ExclamationEqualsEqualsToken, ts.SyntaxKind.ExclamationEqualsToken]);

/** The choices of `a ? b : c` and the like, without one that its condition rules out. */
export function possibleChoices(node: ts.Expression, known: Knowledge): ts.Expression[] | undefined {
  const truth = ts.isConditionalExpression(node) ? truthOf(node.condition, known) : undefined;
  if (truth === undefined && optionalPrefixAt(node) !== undefined) return undefined;
  return choicesOf(node)?.filter((_, index) => truth === undefined || truth === (index === 0));
}

/** The two sides of ``prefix ? `${prefix}_${name}` : name``, which give one name. */
export function optionalPrefixAt(node: ts.Node): { prefixed: ts.Expression; bare: ts.Expression } | undefined {
  if (!ts.isConditionalExpression(node)) return undefined;
  const [prefixed, bare] = [unwrap(node.whenTrue), unwrap(node.whenFalse)];
  const parts = partsOfText(prefixed);
  const isSame = (part: ts.Node | undefined, other: ts.Node): boolean => part?.getText() === other.getText();
  return parts.length > 1 && isSame(parts[0], node.condition) && isSame(parts.at(-1), bare)
    ? { prefixed, bare }
    : undefined;
}

/** The operands of a sum, or the expressions of a template and the pieces of text between them. */
function partsOfText(node: ts.Expression): ts.Node[] {
  if (isOperation(node, ts.SyntaxKind.PlusToken)) return [...partsOfText(node.left), node.right];
  if (!ts.isTemplateExpression(node)) return [node];
  const parts = [node.head, ...node.templateSpans.flatMap(({ expression, literal }) => [expression, literal])];
  return parts.filter((part) => !ts.isTemplateLiteralToken(part) || part.text !== '');
}

/** Whether the comparisons around a node, such as a `switch` on a helper's argument, keep it from being run. */
export function isRuledOut(node: ts.Node, known: Knowledge): boolean {
  const { parent } = node;
  if (parent === undefined) return false;
  if (ts.isIfStatement(parent) && node !== parent.expression) {
    if (truthOf(parent.expression, known) === (node === parent.elseStatement)) return true;
  } else if (ts.isConditionalExpression(parent) && node !== parent.condition) {
    if (truthOf(parent.condition, known) === (node === parent.whenFalse)) return true;
  } else if (ts.isCaseBlock(parent)) {
    if (isPassedOver(node, parent, known)) return true;
  } else if (ts.isBlock(parent)) {
    const before = parent.statements.slice(0, parent.statements.indexOf(node as ts.Statement));
    const guards = before.filter(ts.isIfStatement).filter(({ thenStatement }) => leaves(thenStatement));
    if (guards.some(({ expression }) => truthOf(expression, known))) return true;
  }
  return isRuledOut(parent, known);
}

function isPassedOver(clause: ts.Node, { clauses, parent }: ts.CaseBlock, known: Knowledge): boolean {
  const matches = clauses.map(
    (other) => ts.isCaseClause(other) && areEqual(parent.expression, other.expression, known),
  );
  if (matches.includes(undefined)) return false;
  const start = matches.includes(true) ? matches.indexOf(true) : clauses.findIndex(ts.isDefaultClause);
  const index = clauses.indexOf(clause as ts.CaseOrDefaultClause);
  return start < 0 || index < start || clauses.slice(start, index).some(({ statements }) => statements.some(leaves));
}

function leaves(statement: ts.Statement): boolean {
  if (ts.isBlock(statement)) return statement.statements.some(leaves);
  return ts.isBreakOrContinueStatement(statement) || ts.isReturnStatement(statement) || ts.isThrowStatement(statement);
}

function truthOf(condition: ts.Expression, known: Knowledge): boolean | undefined {
  const node = unwrap(condition);
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken) {
    return not(truthOf(node.operand, known));
  }
  if (!ts.isBinaryExpression(node)) return truthOfText(node, known);
  const { left, right, operatorToken: operator } = node;
  if (EQUAL.has(operator.kind)) return areEqual(left, right, known);
  if (UNEQUAL.has(operator.kind)) return not(areEqual(left, right, known));

  const decisive = isOperation(node, ts.SyntaxKind.BarBarToken);
  if (!decisive && operator.kind !== ts.SyntaxKind.AmpersandAmpersandToken) return undefined;
  const sides = [truthOf(left, known), truthOf(right, known)];
  return sides.includes(decisive) ? decisive : sides.includes(undefined) ? undefined : !decisive;
}

/** Whether `prefix` is truthy in ``prefix ? `${prefix}_${name}` : name``. No other bare condition is judged. */
function truthOfText(node: ts.Expression, known: Knowledge): boolean | undefined {
  const types = optionalPrefixAt(node.parent) && known.typesOf(node);
  if (types?.every((type) => type === 'undefined')) return false;
  const truths = new Set(types && known.constantsOf(node)?.map((text) => text !== ''));
  return truths.size === 1 ? truths.has(true) : undefined;
}

function areEqual(left: ts.Expression, right: ts.Expression, known: Knowledge): boolean | undefined {
  const [others, own] = [right, left].map((side) =>
    ts.isTypeOfExpression(side) ? known.typesOf(side.expression) : known.constantsOf(side),
  );
  if (own === undefined || others === undefined) return undefined;
  if (!own.some((constant) => others.includes(constant))) return false;
  return new Set([...own, ...others]).size === 1 || undefined;
}

function not(truth: boolean | undefined): boolean | undefined {
  return truth === undefined ? undefined : !truth;
}

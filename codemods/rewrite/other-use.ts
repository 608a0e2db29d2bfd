// Tells whether a string or an object serves anything besides the metrics. If so, it must stay as it is:
//
//   const ORDERS = 'orders';
//   meter.createCounter(ORDERS);
//   db.table(ORDERS);   // another use

import { leavesTheProgram } from '../../core/analysis/flow';
import type { Flow } from '../../core/analysis/flow/flow';
import { type Cell, External, Value } from '../../core/analysis/flow/graph';
import { reach, readersOf } from '../../core/analysis/flow/reach';
import type { Analysis } from '../../core/analysis/scan/analysis';
import { isNameOfMetric } from '../../core/analysis/scan/lookups';
import { ts } from '../../core/analysis/source/compiler';
import {
  choicesOf,
  comparedIn,
  dottedPath,
  isAccess,
  isAssignment,
  isCall,
  isOperation,
  keyText,
  namesReadFrom,
  outermost,
} from '../../core/analysis/source/syntax';
import { getOrInsert } from '../../core/collections';
import { isOverruled } from './overrule';

const MAX_NESTING = 3;

const STORING = new Set([
  ts.SyntaxKind.VariableDeclaration,
  ts.SyntaxKind.Parameter,
  ts.SyntaxKind.BindingElement,
  ts.SyntaxKind.PropertyDeclaration,
  ts.SyntaxKind.EnumMember,
  ts.SyntaxKind.PropertyAssignment,
  ts.SyntaxKind.ShorthandPropertyAssignment,
  ts.SyntaxKind.ArrayLiteralExpression,
  ts.SyntaxKind.ReturnStatement,
  ts.SyntaxKind.ArrowFunction,
  ts.SyntaxKind.ExportAssignment,
  ts.SyntaxKind.ExportSpecifier,
]);

const IGNORING = new Set([
  ts.SyntaxKind.ExpressionStatement,
  ts.SyntaxKind.IfStatement,
  ts.SyntaxKind.ConditionalExpression,
  ts.SyntaxKind.PrefixUnaryExpression,
  ts.SyntaxKind.TypeOfExpression,
  ts.SyntaxKind.VoidExpression,
  ts.SyntaxKind.TypeQuery,
  ts.SyntaxKind.TypeReference,
  ts.SyntaxKind.QualifiedName,
]);

export class OtherUses {
  readonly #found = new Map<Value, ts.Node | undefined>();
  readonly #escapes = new Map<Value, ts.Node | undefined>();

  constructor(
    private readonly analysis: Analysis,
    /** The references to constants that are part of a name or a key. */
    private readonly references: ReadonlySet<ts.Node>,
  ) {}

  /** The first place that uses the value for something else. */
  of(value: Value): ts.Node | undefined {
    return getOrInsert(this.#found, value, () => this.#search(value));
  }

  /** The first place that uses, for something else, the list, property or argument that an expression fills. */
  ofPlace(expression: ts.Node): ts.Node | undefined {
    const place = this.analysis.flow.placeFilledBy(expression);
    return place && this.#search(new Value('string', expression), place);
  }

  #search(value: Value, from = value.origin): ts.Node | undefined {
    const { cells: reached, lost } = reach(value, this.analysis.isFinal, from);
    if (lost && this.#counts(value.node)) return value.node;
    const cells = value.kind === 'string' ? reached.filter((cell) => !this.#isLoggedField(cell)) : reached;
    for (const cell of cells) {
      const stranger = cell.readers.find(
        (reader) => !this.#isExplained(reader) && !this.#isHarmless(reader, value, cell),
      );
      const found = stranger ?? this.#containerEscape(cell, 1);
      if (found !== undefined) return found;
    }
    const unread = this.#deadEnd(cells);
    return unread?.declaration ?? unread?.owner?.node;
  }

  #isInTest(node: ts.Node): boolean {
    return this.analysis.project.isInTest(node);
  }

  /** Whether a place can hold a rename back. */
  #counts(node: ts.Node | undefined): boolean {
    return node !== undefined && !this.#isInTest(node) && !isOverruled(node);
  }

  #isExplained(reader: ts.Node): boolean {
    const { visited } = this.analysis;
    return this.references.has(reader) || (visited.has(reader) && !visited.constants.has(reader));
  }

  #isHarmless(reader: ts.Node, value: Value, cell: Cell): boolean {
    const node = outermost(reader);
    if (value.kind === 'string' && isInMessage(node) && this.#isPassed(reader, cell)) return true;
    // What a test expects follows the change, or is listed.
    if (this.#isInTest(node) || (value.kind === 'string' && isInDescription(node))) return true;
    if (isOverruled(node)) return true;
    if (this.analysis.isInLibraryCall(node)) return false;
    if (staysInGraph(node, this.analysis.flow)) return true;
    if (value.kind === 'string') return this.#isOnlyMatched(node, value);
    if (ts.isObjectBindingPattern(node)) return true;

    const { parent } = node;
    if (ts.isPropertyAccessExpression(parent)) return !isCall(parent.parent) || parent.parent.expression !== parent;
    if (namesReadFrom(node).length > 0) return true;
    if (ts.isElementAccessExpression(parent)) return this.analysis.visited.has(parent.argumentExpression);
    if (!isCall(parent)) return false;
    // Only what else the variable can hold is called.
    if (parent.expression === node) return true;
    const callee = dottedPath(parent.expression);
    if (callee === 'Object.keys')
      return ts.isPropertyAccessExpression(parent.parent) && parent.parent.name.text === 'length';
    // An object that takes the keys is judged by its own uses.
    return (
      callee === 'Object.assign' && this.analysis.flow.cellOf(parent).values.every(({ kind }) => kind === 'object')
    );
  }

  /** As in a helper's `logger.warn({ metric: name }, …)`. */
  #isLoggedField({ owner, key }: Cell): boolean {
    const object = owner?.node;
    if (object === undefined || !ts.isObjectLiteralExpression(object) || !isInMessage(outermost(object))) return false;
    const member = object.properties.find(({ name }) => keyText(name) === key);
    const given = member && (ts.isPropertyAssignment(member) ? member.initializer : member.name);
    return given !== undefined && this.#isPassed(given, this.analysis.flow.cellOf(given));
  }

  #isPassed(reader: ts.Node, { declaration }: Cell): boolean {
    return (
      (declaration && ts.isParameter(declaration)) || this.analysis.newResolver().isParameter(reader as ts.Expression)
    );
  }

  /** Whether a constant is compared here with itself or with a metric's name, or is a key of a table that only constants are keys of. */
  #isOnlyMatched(node: ts.Node, constant: Value): boolean {
    const { flow } = this.analysis;
    const { parent } = node;
    const sides = comparedIn(parent);
    if (sides !== undefined)
      return sides.every((side) => flow.cellOf(side).values.includes(constant) || isNameOfMetric(side, flow));

    const isKey = ts.isElementAccessExpression(parent) && parent.argumentExpression === node;
    const table = isKey ? parent.expression : ts.isComputedPropertyName(parent) ? parent.parent.parent : undefined;
    const text = keyText(constant.node);
    const isByConstants = (object: Value): boolean =>
      object.node !== undefined &&
      ts.isObjectLiteralExpression(object.node) &&
      object.node.properties.every(({ name }) => name !== undefined && keyText(name) === undefined) &&
      !readersOf(object).some((reader) => namesReadFrom(reader).some((name) => keyText(name) === text)) &&
      this.#searchContainer(object, 1) === undefined;
    const tables = table === undefined ? [] : flow.cellOf(table).values;
    return tables.length > 0 && tables.every(isByConstants);
  }

  /** Where an object or a list that holds the value is given away whole. */
  #containerEscape(slot: Cell, depth: number): ts.Node | undefined {
    const { owner: container } = slot;
    if (container === undefined || this.analysis.isFinal(slot)) return undefined;
    if (container.kind !== 'object' && container.kind !== 'array') return undefined;
    return getOrInsert(this.#escapes, container, () => this.#searchContainer(container, depth));
  }

  #searchContainer(container: Value, depth: number): ts.Node | undefined {
    const { cells, lost } = reach(container, this.analysis.isFinal);
    if (lost && this.#counts(container.node)) return container.node;
    for (const cell of cells) {
      const isFollowed = cell.values.includes(container);
      const stranger = cell.readers.find(
        (reader) => !this.#isExplained(reader) && !this.#onlyOpens(reader, isFollowed),
      );
      const found = stranger ?? (depth < MAX_NESTING ? this.#containerEscape(cell, depth + 1) : undefined);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  /** Whether a container is handed on here, or opened in a way that the graph follows. */
  #onlyOpens(reader: ts.Node, isFollowed: boolean): boolean {
    const node = outermost(reader);
    const { parent } = node;
    if (staysInGraph(node, this.analysis.flow) || isOverruled(node) || this.#isInTest(node)) return true;
    if (isCall(parent) && dottedPath(parent) === 'JSON.stringify' && isInMessage(parent)) return true;
    if (!isFollowed) return false;
    if (ts.isPropertyAccessExpression(parent) && isCall(parent.parent) && parent.parent.expression === parent) {
      const site = this.analysis.flow.calls.get(parent.parent);
      return site !== undefined && !leavesTheProgram(site);
    }
    if (isCall(parent)) return this.analysis.flow.calls.get(parent)?.modelled === true;
    const opens = [isAccess, ts.isForOfStatement, ts.isSpreadAssignment, ts.isSpreadElement];
    return ts.isObjectBindingPattern(node) || ts.isArrayBindingPattern(node) || opens.some((is) => is(parent));
  }

  /** A place such as `export const QUEUES = [NAME]`, which holds the value and which nothing here reads. Outside code may. */
  #deadEnd(cells: readonly Cell[]): Cell | undefined {
    const { visited, isFinal } = this.analysis;
    const serving = new Set(
      cells.filter(
        (cell) =>
          isFinal(cell) || visited.has(cell) || cell.readers.some((node) => this.#isExplained(node) && !isOrigin(node)),
      ),
    );
    for (let size = 0; size !== serving.size;) {
      size = serving.size;
      for (const cell of cells.toReversed()) if (cell.targets.some((target) => serving.has(target))) serving.add(cell);
    }
    const names = new Set(
      [...serving].map((cell) => cell.key ?? keyText((cell.declaration as ts.NamedDeclaration | undefined)?.name)),
    );
    return cells.find((cell) => {
      const { declaration, owner, key } = cell;
      if (serving.has(cell) || cell.readers.length > 0 || !this.#counts(declaration ?? owner?.node)) return false;
      // A pair of `Object.entries` is read by position, and not through this cell.
      if (owner?.tuple !== undefined && owner.node !== undefined && isCall(owner.node)) return false;
      if (owner !== undefined) return key !== 'default' && !names.has(key);
      return declaration !== undefined && (ts.isVariableDeclaration(declaration) || ts.isFunctionLike(declaration));
    });
  }
}

/** Whether a value is ignored where it stands, or goes on to another cell of the flow graph. */
export function staysInGraph(node: ts.Node, flow: Flow): boolean {
  const { parent } = node;
  if (ts.isObjectBindingPattern(node) || ts.isArrayBindingPattern(node)) return false;
  if (STORING.has(parent.kind) || IGNORING.has(parent.kind) || choicesOf(parent) !== undefined) return true;
  if (isAssignment(parent)) return true;
  if (ts.isBinaryExpression(parent))
    return [parent.left, parent.right].some((side) => /^(?:null|undefined)$/.test(side.getText()));
  if (!isCall(parent)) return false;

  const site = flow.calls.get(parent);
  const argument = flow.placeFilledBy(node);
  if (site === undefined || argument === undefined || leavesTheProgram(site)) return false;
  // A method of an injected object is the one that its type has.
  return site.modelled
    ? argument.targets.length > 0
    : !site.callee.values.some((value) => value instanceof External && value.name);
}

function isOrigin(node: ts.Node): boolean {
  return ts.isStringLiteralLike(node) || ts.isObjectLiteralExpression(node);
}

/** A helper may put the name that it was given into a log line or an error. */
function isInMessage(node: ts.Node): boolean {
  let whole = node;
  while (buildsText(whole.parent)) whole = whole.parent;
  const { parent: call } = whole;
  return isCall(call) && /(?:^|\.)(?:console|log|logger|debug)(?:\.\w+)?$|Error$/.test(dottedPath(call.expression));
}

/** A description that is built from the name is the metric's own. */
function isInDescription(node: ts.Node): boolean {
  const isPart = (part: ts.Node, { parent } = part): boolean =>
    buildsText(parent) ||
    choicesOf(parent) !== undefined ||
    ((ts.isPropertyAccessExpression(parent) || ts.isCallExpression(parent)) && parent.expression === part);
  let whole = node;
  while (isPart(whole)) whole = outermost(whole.parent);
  const { name, initializer } = whole.parent as Partial<ts.VariableDeclaration>;
  return initializer === whole && /^(?:help|description)$/.test(keyText(name) ?? '');
}

function buildsText(node: ts.Node): boolean {
  return ts.isTemplateSpan(node) || ts.isTemplateExpression(node) || isOperation(node, ts.SyntaxKind.PlusToken);
}

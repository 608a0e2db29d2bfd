// Adds imports and exports to the graph: ES modules, CommonJS, and what compilers turn one into the other with.

import { ts } from '../source/compiler';
import { argumentsOf, dottedPath, hasModifier, isAccess, isOperation, keyText } from '../source/syntax';
import { type CallSite, FunctionValue } from './callables';
import { evaluate } from './expressions';
import type { WalkContext } from './flow';
import { ANY_KEY, type Cell } from './graph';
import { importedBy } from './scope';
import { bind } from './statements';

/** What compilers wrap around `require`. */
const INTEROP = /(?:^|\.)_+(?:importStar|importDefault|toESM|toCommonJS|interop_?[A-Za-z]\w+)$/;
const EXPORT_ALL = /(?:^|\.)_+export_?[sS]tar$/;
/** `__export(target, { name: () => value })`, of esbuild and SWC. */
const EXPORT_GETTERS = /^_+export$/;

/** `module.exports` or `exports`, where neither is a name of the file's own. */
export function isModuleExports(node: ts.Node, { scope }: WalkContext): boolean {
  if (ts.isIdentifier(node)) return node.text === 'exports' && scope.lookup('exports') === undefined;
  if (!ts.isPropertyAccessExpression(node) || node.name.text !== 'exports') return false;
  return ts.isIdentifier(node.expression) && node.expression.text === 'module' && scope.lookup('module') === undefined;
}

/** `exports.a = exports.b = void 0`, with which a compiler lists the exports before it gives them their values. */
export function announcesExports(node: ts.Expression, context: WalkContext): boolean {
  if (!isOperation(node, ts.SyntaxKind.EqualsToken) || !isAccess(node.left)) return false;
  if (!isModuleExports(node.left.expression, context)) return false;
  return ts.isVoidExpression(node.right) || announcesExports(node.right, context);
}

export function readImport(node: ts.ImportDeclaration | ts.ImportEqualsDeclaration, context: WalkContext): void {
  if (ts.isImportEqualsDeclaration(node)) {
    const { moduleReference: reference } = node;
    const required = ts.isExternalModuleReference(reference) ? moduleAt(reference.expression, context) : undefined;
    return bind(node.name, required ?? context.flow.unknownCell, context);
  }
  const module = moduleAt(node.moduleSpecifier, context);
  for (const imported of importedBy(node)) {
    const name = ts.isImportSpecifier(imported) ? (imported.propertyName ?? imported.name).text : 'default';
    bind(imported.name, ts.isNamespaceImport(imported) ? module : exportOf(module, name, context), context);
  }
}

export function readExport(node: ts.ExportDeclaration | ts.ExportAssignment, context: WalkContext): void {
  const { flow, module: own } = context;
  if (ts.isExportAssignment(node)) {
    const into = node.isExportEquals ? own.exports : flow.slot(own.value, 'default');
    return flow.connect(evaluate(node.expression, context), into);
  }
  const { exportClause: clause, moduleSpecifier } = node;
  const from = moduleSpecifier === undefined ? undefined : moduleAt(moduleSpecifier, context);
  if (clause !== undefined && ts.isNamedExports(clause)) {
    for (const { name, propertyName: local = name } of clause.elements) {
      const cell = from === undefined ? evaluate(local, context) : exportOf(from, local.text, context);
      flow.connect(cell, flow.slot(own.value, name.text));
    }
  } else if (from !== undefined && clause !== undefined) flow.connect(from, flow.slot(own.value, clause.name.text));
  else if (from !== undefined) exportAll(from, context);
}

/** Adds `require`, `import()` and their compiled forms. Returns whether the call is one of those. */
export function modelModuleCall({ node, arguments: given, result }: CallSite, context: WalkContext): boolean {
  const { flow } = context;
  const [first] = given;
  const [firstNode, key] = argumentsOf(node);
  if (first === undefined || firstNode === undefined) return false;

  const path = node.expression.kind === ts.SyntaxKind.ImportKeyword ? 'require' : dottedPath(node.expression);
  if (path === 'require' && !ts.isCallExpression(node.expression)) flow.connect(moduleAt(firstNode, context), result);
  else if (INTEROP.test(path)) flow.connect(first, result);
  else if (EXPORT_ALL.test(path)) exportAll(first, context);
  else if (EXPORT_GETTERS.test(path) && key !== undefined && ts.isObjectLiteralExpression(key)) {
    for (const member of key.properties) {
      const getter = flow.functions.get(ts.isPropertyAssignment(member) ? member.initializer : member);
      if (getter !== undefined) flow.write(first, keyText(member.name) ?? ANY_KEY, getter.result);
    }
  } else if (
    path === 'Object.defineProperty' &&
    isModuleExports(firstNode, context) &&
    key &&
    ts.isStringLiteral(key)
  ) {
    const slot = flow.slot(context.module.value, key.text);
    flow.watch(flow.read(given[2] ?? flow.primitiveCell, 'get'), (getter) => {
      if (getter instanceof FunctionValue) flow.connect(getter.result, slot);
    });
  } else return false;
  return true;
}

function moduleAt(specifier: ts.Expression, context: WalkContext): Cell {
  return ts.isStringLiteralLike(specifier) ? context.importModule(specifier.text) : context.flow.unknownCell;
}

/** The default export of a CommonJS module is the module itself. */
function exportOf(module: Cell, name: string, { flow }: WalkContext): Cell {
  if (name !== 'default') return flow.read(module, name);
  const result = flow.union([flow.read(module, name)]);
  const tree = module.values[0]?.node;
  const isCommonJs = tree !== undefined && ts.isSourceFile(tree) && !tree.statements.some(isDefaultExport);
  if (isCommonJs) flow.connect(module, result);
  return result;
}

function isDefaultExport(statement: ts.Statement): boolean {
  if (ts.isExportAssignment(statement)) return !statement.isExportEquals;
  return ts.isExportDeclaration(statement) || hasModifier(statement, ts.SyntaxKind.DefaultKeyword);
}

/** What the module defines itself beats what it passes on. */
function exportAll(from: Cell, { flow, module, scope }: WalkContext): void {
  const isOwn = (key: string): boolean => {
    const declaration = scope.lookup(key)?.declaration;
    return (
      declaration !== undefined &&
      (ts.getCombinedModifierFlags(declaration as ts.Declaration) & ts.ModifierFlags.Export) !== 0
    );
  };
  flow.inherit(module.value, from, (key) => key === 'default' || isOwn(key));
}

// Finds the cell that a name refers to.

import { ts } from '../source/compiler';
import { Cell } from './graph';

/** The names that a block declares. Types and values share them, which is close enough for following values. */
export class Scope {
  readonly #cells = new Map<string, Cell>();

  constructor(private readonly outer?: Scope) {}

  lookup(name: string): Cell | undefined {
    return this.#cells.get(name) ?? this.outer?.lookup(name);
  }

  declare(name: ts.BindingName, declaration: ts.Node): void {
    if (!ts.isIdentifier(name)) {
      for (const element of name.elements) if (ts.isBindingElement(element)) this.declare(element.name, element);
    } else if (!this.#cells.has(name.text)) {
      const cell = new Cell();
      cell.declaration = declaration;
      this.#cells.set(name.text, cell);
    }
  }

  /** Declares what the statements of a block declare, so that a name can be used before its declaration. */
  hoist(statements: readonly ts.Node[]): this {
    for (const statement of statements) {
      const node = ts.isVariableStatement(statement) ? statement.declarationList : statement;
      if (ts.isVariableDeclarationList(node)) {
        if (!isVar(node)) for (const variable of node.declarations) this.declare(variable.name, variable);
      } else if (ts.isImportDeclaration(node)) {
        for (const imported of importedBy(node)) this.declare(imported.name, imported);
      } else if (ts.isDeclarationStatement(node) && node.name !== undefined && ts.isIdentifier(node.name)) {
        this.declare(node.name, node);
      }
    }
    return this;
  }

  /** Declares the `var`s of a function or a file, in whichever block they stand. */
  hoistVars(parent: ts.Node): this {
    ts.forEachChild(parent, (node) => {
      if (ts.isVariableDeclarationList(node)) {
        if (isVar(node)) for (const variable of node.declarations) this.declare(variable.name, variable);
      } else if (HOLDS_STATEMENTS.has(node.kind)) this.hoistVars(node);
    });
    return this;
  }
}

export type Imported = (ts.ImportClause & { name: ts.Identifier }) | ts.NamespaceImport | ts.ImportSpecifier;

export function importedBy({ importClause: clause }: ts.ImportDeclaration): Imported[] {
  if (clause === undefined) return [];
  const { namedBindings: named } = clause;
  const byName = named === undefined ? [] : ts.isNamespaceImport(named) ? [named] : named.elements;
  return clause.name === undefined ? [...byName] : [clause as Imported, ...byName];
}

function isVar(list: ts.VariableDeclarationList): boolean {
  return (list.flags & ts.NodeFlags.BlockScoped) === 0;
}

const HOLDS_STATEMENTS = new Set([
  ts.SyntaxKind.VariableStatement,
  ts.SyntaxKind.Block,
  ts.SyntaxKind.IfStatement,
  ts.SyntaxKind.ForStatement,
  ts.SyntaxKind.ForInStatement,
  ts.SyntaxKind.ForOfStatement,
  ts.SyntaxKind.WhileStatement,
  ts.SyntaxKind.DoStatement,
  ts.SyntaxKind.TryStatement,
  ts.SyntaxKind.CatchClause,
  ts.SyntaxKind.SwitchStatement,
  ts.SyntaxKind.CaseBlock,
  ts.SyntaxKind.CaseClause,
  ts.SyntaxKind.DefaultClause,
  ts.SyntaxKind.LabeledStatement,
]);

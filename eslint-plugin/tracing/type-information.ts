import type { ParserServicesWithTypeInformation, TSESLint } from '@typescript-eslint/utils';
import type ts from 'typescript';
import { expressionFrom, has } from './from-typescript';
import { isLocal, type EsNode, type TracedValue } from './nodes';

// Members of ts.SymbolFlags, which keep their numbers across versions.
const PROPERTY = 4;
const ALIAS = 2097152;

/** A type or a symbol that an installed package declares. */
export interface PackageSymbol {
  readonly name: string;
  readonly packageName: string;
}

/** What typescript-eslint's program knows beyond the linted file. */
export class TypeInformation {
  readonly #services: ParserServicesWithTypeInformation;
  readonly #checker: ts.TypeChecker;
  readonly #converted = new Map<ts.Node, EsNode>();
  readonly #originals = new Map<TracedValue, ts.Node>();

  private constructor(services: ParserServicesWithTypeInformation) {
    this.#services = services;
    this.#checker = services.program.getTypeChecker();
  }

  static isAvailable({ parserServices }: Readonly<TSESLint.SourceCode>): boolean {
    return Boolean(parserServices?.program && parserServices.esTreeNodeToTSNodeMap);
  }

  static of(sourceCode: Readonly<TSESLint.SourceCode>): TypeInformation | undefined {
    const services = sourceCode.parserServices as ParserServicesWithTypeInformation;
    return TypeInformation.isAvailable(sourceCode) ? new TypeInformation(services) : undefined;
  }

  /** The expressions that define a name or a member, in whichever file. */
  definitionsOf(value: TracedValue): EsNode[] {
    const declarations = this.#symbolOf(value)?.declarations ?? [];
    const definitions = declarations.flatMap((declaration) => this.#initializersOf(declaration));
    if (definitions.length > 0) return definitions.map((definition) => this.#convert(definition));
    const type = this.#typeOf(value);
    return type?.isStringLiteral() ? [{ type: 'Literal', value: type.value } as EsNode] : [];
  }

  /** The installed packages that declare a name or a member. */
  packagesOf(value: TracedValue): string[] {
    return published(this.#symbolOf(value)).map(({ packageName }) => packageName);
  }

  /** The value's type and the types that it extends, where installed packages declare them. */
  publishedTypesOf(value: TracedValue): PackageSymbol[] {
    const withBases = (type: ts.Type): PackageSymbol[] => {
      const declared = type.symbol && this.#checker.getDeclaredTypeOfSymbol(type.symbol);
      const bases = declared?.isClassOrInterface() ? this.#checker.getBaseTypes(declared) : [];
      return [...published(type.aliasSymbol), ...published(type.symbol), ...bases.flatMap(withBases)];
    };
    return this.#alternativesOf(value).flatMap(withBases);
  }

  /** The data properties of a value whose type is a plain object. */
  keysOf(value: TracedValue): string[] {
    const objects = this.#alternativesOf(value).filter((type) => this.#shapeOf(type) === 'object');
    const properties = objects.flatMap((type) => type.getProperties()).filter(({ flags }) => flags & PROPERTY);
    return [...new Set(properties.map(({ name }) => name))];
  }

  is(value: TracedValue, shape: 'list' | 'string' | 'scalar'): boolean {
    const shapes = this.#alternativesOf(value).map((type) => this.#shapeOf(type));
    return shapes.length > 0 && shapes.every((candidate) => candidate === shape);
  }

  #shapeOf(type: ts.Type): 'list' | 'string' | 'scalar' | 'object' {
    const apparent = this.#checker.getApparentType(type);
    const name = apparent.getSymbol()?.name;
    if (name === 'String') return 'string';
    if (name === 'Number' || name === 'Boolean' || name === 'BigInt') return 'scalar';
    return apparent.getProperty('length') && apparent.getNumberIndexType() ? 'list' : 'object';
  }

  #alternativesOf(value: TracedValue): readonly ts.Type[] {
    const type = this.#typeOf(value)?.getNonNullableType();
    if (type === undefined) return [];
    return type.isUnion() ? type.types : [type];
  }

  #typeOf(value: TracedValue): ts.Type | undefined {
    const node = this.#originalOf(value);
    return node && this.#checker.getTypeAtLocation(node);
  }

  #symbolOf(value: TracedValue): ts.Symbol | undefined {
    const node = this.#originalOf(value);
    if (node === undefined) return undefined;
    const name = has<ts.ElementAccessExpression>(node, 'argumentExpression') ? node.argumentExpression : node;
    if (name !== node && has<ts.Identifier>(name, 'escapedText')) return undefined;
    const symbol =
      this.#checker.getShorthandAssignmentValueSymbol(name.parent) ?? this.#checker.getSymbolAtLocation(name);
    return symbol && symbol.flags & ALIAS ? this.#checker.getAliasedSymbol(symbol) : symbol;
  }

  #initializersOf(declaration: ts.Node): ts.Node[] {
    const { parent } = declaration;
    if (parent === undefined || has<ts.SignatureDeclaration>(parent, 'parameters')) return [];
    if (has<ts.ObjectBindingPattern>(parent, 'elements')) return this.#destructured(declaration);
    if (has<ts.VariableDeclarationList>(parent, 'declarations') && /^let\b/.test(parent.getText())) return [];
    if (has<ts.PropertyAssignment>(declaration, 'initializer')) return [declaration.initializer];
    // In JavaScript, `exports.name = value` and `this.name = value` are declarations.
    if (has<ts.BinaryExpression>(declaration, 'operatorToken')) return [declaration.right];
    if (has<ts.BinaryExpression>(parent, 'operatorToken')) return [parent.right];
    if (!has<ts.PropertyDeclaration>(declaration, 'name')) {
      return has<ts.ExportAssignment>(declaration, 'expression') ? [declaration.expression] : [];
    }
    if (this.#checker.getShorthandAssignmentValueSymbol(declaration)) return [declaration.name];
    return has<ts.ClassDeclaration>(parent, 'members') ? assignedTo(`this.${declaration.name.getText()}`, parent) : [];
  }

  #destructured(element: ts.Node): ts.Node[] {
    const { propertyName, name } = element as Partial<ts.BindingElement>;
    const key = (propertyName ?? name)?.getText() ?? '';
    const property = this.#checker.getTypeAtLocation(element.parent).getProperty(key);
    const declarations = property?.declarations?.filter((declaration) => declaration !== element) ?? [];
    return declarations.flatMap((declaration) => this.#initializersOf(declaration));
  }

  #originalOf(value: TracedValue): ts.Node | undefined {
    return isLocal(value) ? this.#services.esTreeNodeToTSNodeMap.get(value) : this.#originals.get(value);
  }

  #convert(original: ts.Node): EsNode {
    const local = this.#services.tsNodeToESTreeNodeMap.get(original as ts.Identifier) as EsNode | undefined;
    let node = local ?? this.#converted.get(original);
    if (node === undefined) {
      node = { ...expressionFrom(original, (child) => this.#convert(child)) } as EsNode;
      this.#converted.set(original, node);
      this.#originals.set(node, original);
    }
    return node;
  }
}

function published(symbol: ts.Symbol | undefined): PackageSymbol[] {
  return (symbol?.declarations ?? []).flatMap((declaration) => {
    const packageName = /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(declaration.getSourceFile().fileName)?.[1];
    return symbol && packageName ? [{ name: symbol.name, packageName }] : [];
  });
}

/** The right sides of the assignments to `target` within a class. */
function assignedTo(target: string, within: ts.Node): ts.Node[] {
  const values: ts.Node[] = [];
  const visit = (node: ts.Node): void => {
    const isAssignment = has<ts.BinaryExpression>(node, 'operatorToken') && node.operatorToken.getText() === '=';
    if (isAssignment && node.left.getText() === target) values.push(node.right);
    node.forEachChild(visit);
  };
  if (!within.getSourceFile().isDeclarationFile) visit(within);
  return values;
}

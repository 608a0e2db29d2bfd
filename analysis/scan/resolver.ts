import { ts } from 'ts-morph';
import type { ArgumentPlace } from '../../convention/call-shape';
import type { FunctionValue } from '../flow/callables';
import type { Flow } from '../flow/flow';
import { ANY_KEY, type Cell, type Value } from '../flow/graph';
import {
  argumentsOf,
  type Call,
  choicesOf,
  dottedPath,
  isAssignmentTarget,
  isCall,
  keyText,
  unwrap,
} from '../source/syntax';

const MAX_DEPTH = 24;

/** Through how many helpers, one calling the other, a name is followed. */
export const MAX_HELPERS = 4;

/** The expressions that something can be. `open` means that it can also be something that is not known. */
export interface Found {
  readonly expressions: readonly ts.Expression[];
  readonly open: boolean;
}

const ABSENT: Found = { expressions: [], open: false };
const OPEN: Found = { expressions: [], open: true };

/** The expressions and properties through which metrics get their names and attributes. */
export class Trail extends Set<ts.Node | Cell> {
  /** Those of the expressions that stand for a string constant. */
  readonly constants = new Set<ts.Node>();
}

/**
 * Finds what an expression is during given calls of the functions around it. The flow graph merges all the calls of
 * a helper; this tells them apart.
 */
export class Resolver {
  /** The function of the last parameter that was met without a call to take its value from. */
  wanted: FunctionValue | undefined;
  #depth = 0;

  constructor(
    readonly flow: Flow,
    readonly trail: Trail,
    private readonly frames: ReadonlyMap<ts.Node, Call> = new Map(),
  ) {}

  /** A resolver for one call of `callee`. */
  during(callee: FunctionValue, call: Call): Resolver {
    return new Resolver(this.flow, this.trail, new Map(this.frames).set(callee.node, call));
  }

  /** The same resolver, for looking at something without adding it to the trail. */
  aside(): Resolver {
    return new Resolver(this.flow, new Trail(), this.frames);
  }

  at(call: Call, place: ArgumentPlace | undefined): Found {
    if (place === undefined) return ABSENT;
    const argument = argumentAt(call, place.argument);
    const { property } = place;
    return flatMap(argument, (found) =>
      property === undefined ? this.origins(found) : this.property(found, property),
    );
  }

  /** The expression's alternatives, each parameter replaced by its argument. */
  origins(expression: ts.Expression): Found {
    const node = unwrap(expression);
    this.trail.add(node);
    const choices = choicesOf(node);
    if (choices !== undefined) return flatMap({ expressions: choices, open: false }, (choice) => this.origins(choice));
    return this.argumentFor(node) ?? { expressions: [node], open: false };
  }

  /** What was passed for a parameter, a part of one or a constant that holds one. None for any other expression. */
  argumentFor(node: ts.Expression): Found | undefined {
    return this.#bounded(() => {
      if (ts.isIdentifier(node)) {
        const { declaration, readers } = this.flow.cellOf(node);
        return declaration === undefined || readers.some(isAssignmentTarget) ? undefined : this.#valueOf(declaration);
      }
      if (!ts.isPropertyAccessExpression(node)) return undefined;
      const object = this.argumentFor(unwrap(node.expression));
      return object && flatMap(object, (found) => this.property(found, node.name.text));
    });
  }

  /** Whether an expression takes its value from the calls of a function around it. */
  isParameter(node: ts.Expression): boolean {
    const probe = new Resolver(this.flow, new Trail());
    probe.argumentFor(node);
    return probe.wanted !== undefined;
  }

  /** What an expression can evaluate to, apart from `null`, `undefined`, numbers and booleans. */
  values(expression: ts.Expression): { readonly values: Value[]; readonly open: boolean } {
    const { expressions, open } = this.origins(expression);
    const cells = expressions.map((found) => this.flow.cellOf(found));
    const values = cells.flatMap((cell) => cell.values).filter(isSubstantial);
    return { values, open: open || cells.some((cell) => cell.isOpaque || cell.values.length === 0) };
  }

  property(object: ts.Expression, key: string): Found {
    const found = this.#bounded(() => {
      const { values, open } = this.values(object);
      return merge([open ? OPEN : ABSENT, ...values.map((value) => this.propertyOf(value, key))]);
    });
    return found ?? OPEN;
  }

  propertyOf(value: Value, key: string): Found {
    if (value.node === undefined || !ts.isObjectLiteralExpression(value.node))
      return value.kind === 'array' ? ABSENT : OPEN;
    const found: Found[] = [];
    for (const member of value.node.properties.toReversed()) {
      if (ts.isSpreadAssignment(member)) {
        const spread = this.property(member.expression, key);
        found.push(spread);
        if (spread.expressions.length > 0 && !spread.open) break;
      } else if (keyText(member.name) === key) {
        this.trail.add(this.flow.slot(value, key));
        found.push(this.#memberValue(member));
        break;
      }
    }
    return merge(found);
  }

  /** The elements of an array, spreads included. */
  elementsOf(value: Value): Found {
    if (value.node !== undefined && isCall(value.node)) return this.#valuesListedBy(value.node, value);
    if (value.node === undefined || !ts.isArrayLiteralExpression(value.node)) return OPEN;
    this.trail.add(this.flow.slot(value, ANY_KEY));
    const elements = value.node.elements.map((element): Found => {
      if (!ts.isSpreadElement(element)) return this.origins(element);
      this.trail.add(element);
      const { values, open } = this.values(element.expression);
      return merge([
        open ? OPEN : ABSENT,
        ...values.map((inner) => this.#bounded(() => this.elementsOf(inner)) ?? OPEN),
      ]);
    });
    return merge(elements);
  }

  /** The elements of `Object.values(table)`, for an enum or an object that is written out. */
  #valuesListedBy(call: Call, list: Value): Found {
    const [table] = argumentsOf(call);
    if (table === undefined || dottedPath(call.expression) !== 'Object.values') return OPEN;
    this.trail.add(this.flow.slot(list, ANY_KEY));
    const { values, open } = this.values(table);
    const members = values.flatMap(({ node }): readonly (ts.Node | undefined)[] => {
      if (node !== undefined && ts.isEnumDeclaration(node)) return node.members;
      return node !== undefined && ts.isObjectLiteralExpression(node) ? node.properties : [undefined];
    });
    return merge([open ? OPEN : ABSENT, ...members.map((member) => (member ? this.#memberValue(member) : OPEN))]);
  }

  #memberValue(member: ts.Node): Found {
    if (ts.isPropertyAssignment(member) || ts.isEnumMember(member))
      return member.initializer ? this.origins(member.initializer) : OPEN;
    return ts.isShorthandPropertyAssignment(member) ? this.origins(member.name) : OPEN;
  }

  #valueOf(declaration: ts.Node): Found | undefined {
    if (ts.isParameter(declaration)) return this.#passedFor(declaration);
    if (ts.isVariableDeclaration(declaration)) {
      const initializer = declaration.initializer && unwrap(declaration.initializer);
      const choices = initializer === undefined ? [] : (choicesOf(initializer) ?? [initializer]);
      const passed = choices.some((choice) => this.argumentFor(unwrap(choice)) !== undefined);
      return passed && initializer !== undefined ? this.origins(initializer) : undefined;
    }
    if (!ts.isBindingElement(declaration) || !ts.isObjectBindingPattern(declaration.parent)) return undefined;

    const whole = this.#valueOf(declaration.parent.parent);
    if (whole === undefined || declaration.dotDotDotToken !== undefined) return whole;
    const key = keyText(declaration.propertyName ?? declaration.name);
    const part = key === undefined ? OPEN : flatMap(whole, (found) => this.property(found, key));
    return this.#orDefault(part, declaration.initializer);
  }

  #passedFor(parameter: ts.ParameterDeclaration): Found | undefined {
    if (parameter.dotDotDotToken !== undefined) return undefined;
    const call = this.frames.get(parameter.parent);
    if (call === undefined) {
      const callee = this.flow.functions.get(parameter.parent);
      if (callee !== undefined && callee.callers.size > 0) this.wanted = callee;
      return undefined;
    }
    const index = parameter.parent.parameters.filter(({ name }) => keyText(name) !== 'this').indexOf(parameter);
    const passed = flatMap(argumentAt(call, index), (argument) => this.origins(argument));
    return this.#orDefault(passed, parameter.initializer);
  }

  #orDefault(found: Found, initializer: ts.Expression | undefined): Found {
    return found.expressions.length > 0 || found.open || initializer === undefined ? found : this.origins(initializer);
  }

  /** Cuts off definitions that refer to themselves. */
  #bounded(find: () => Found | undefined): Found | undefined {
    if (this.#depth >= MAX_DEPTH) return OPEN;
    this.#depth++;
    const found = find();
    this.#depth--;
    return found;
  }
}

function argumentAt(call: Call, index: number): Found {
  const upToIt = argumentsOf(call).slice(0, index + 1);
  return upToIt.some(ts.isSpreadElement) ? OPEN : { expressions: upToIt.slice(index), open: false };
}

function isSubstantial({ kind, isOpaque }: Value): boolean {
  return !isOpaque && kind !== 'primitive' && kind !== 'type' && kind !== 'module' && kind !== 'shape';
}

function flatMap({ expressions, open }: Found, next: (expression: ts.Expression) => Found): Found {
  return merge([open ? OPEN : ABSENT, ...expressions.map(next)]);
}

function merge(all: readonly Found[]): Found {
  return {
    expressions: [...new Set(all.flatMap(({ expressions }) => expressions))],
    open: all.some(({ open }) => open),
  };
}

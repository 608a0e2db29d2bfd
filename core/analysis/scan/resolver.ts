// Adds call-site sensitivity to the flow graph, on demand. The graph merges all the calls of a helper and all the rows
// of a table. A resolver follows an expression backwards in one call context, where a parameter is one argument.
//
//   function make(name) { return meter.createCounter(name); }
//   make('a'); make('b');
//
// Asked for `name`, a resolver without a context gives the parameter itself, and notes that it needs the calls of `make`.
// `refine` then gives two resolvers, which answer `'a'` and `'b'`.

import { ts } from '../source/compiler';
import type { ArgumentPlace } from '../../convention/call-shape';
import { FunctionValue } from '../flow/callables';
import type { Flow } from '../flow/flow';
import { ANY_KEY, type Value } from '../flow/graph';
import { chainsReturning } from '../flow/reach';
import {
  argumentsOf,
  type Call,
  choicesOf,
  isAccess,
  isCall,
  isOwnField,
  isWithin,
  keyText,
  unwrap,
} from '../source/syntax';
import { isRuledOut, type Knowledge, possibleChoices } from './conditions';
import { constantsIn, declarationOf, typesIn } from './constants';
import { onlyValueOfField } from './fields';
import { ResolvedExpressions, type CallContext, mayBe, TableRow, rowKeyOf } from './call-context';
import { ResolutionState, VisitedNodes } from './resolution-state';
import { rowsOf } from './table-rows';
import { loopOf, loopOver, scopeOf } from './tables';

/** Through how many helpers and loops, one inside the other, something is followed. */
const MAX_FRAMES = 6;

const { ABSENT, OPEN } = ResolvedExpressions;

/** A resolver for each call of one helper, or for each row of one table. */
export interface Refinement {
  readonly helper?: FunctionValue;
  readonly contexts: readonly { readonly resolver: Resolver; readonly frame: Call | TableRow }[];
}

/** Answers questions about expressions in one call context, and notes which further context would tell more. */
export class Resolver implements Knowledge {
  constructor(
    readonly flow: Flow,
    readonly visited: VisitedNodes,
    readonly frames: CallContext = new Map(),
    private readonly state = new ResolutionState(),
  ) {}

  /** Whether the calls of a helper or the rows of a table would tell more about what has been asked so far. */
  get needsCallContext(): boolean {
    return this.state.needed.size > 0;
  }

  /** Whether what has been asked so far comes from the parameters of a function that nothing calls. */
  get isInUnusedCode(): boolean {
    return this.state.metUnused;
  }

  /**
   * Splits this context by the innermost helper or loop that an earlier question depended on. After asking for `name` in
   * `function make(name) { … }`, this gives one resolver for each call of `make`. `start` is where the question began.
   */
  refine(start: ts.Node): Refinement {
    const nodes = [...this.state.needed.keys()];
    const head = [...this.frames.values()].findLast((frame): frame is Call => !(frame instanceof TableRow)) ?? start;
    const around = ts.findAncestor(head, (scope) => nodes.some((node) => scopeOf(node) === scope));
    const node = nodes.find((needed) => scopeOf(needed) === around) ?? nodes.at(-1);
    const needed =
      node && this.frames.size < MAX_FRAMES && !this.state.budget.isSpent ? this.state.needed.get(node) : undefined;
    if (node === undefined || needed === undefined) return { contexts: [] };

    const at = (frame: Call | TableRow): Refinement['contexts'][number] => ({
      resolver: this.#anew(this.visited, new Map(this.frames).set(node, frame)),
      frame,
    });
    if (!(needed instanceof FunctionValue)) return { contexts: needed.map(at) };
    // A helper that calls itself passes on what it was given.
    const calls = [...needed.callers].map((site) => site.node).filter((call) => !isWithin(call, node));
    return { helper: needed, contexts: calls.map(at) };
  }

  /** A resolver for another call context. It shares this one's budget, and what it needs counts for this one too. */
  in(frames: CallContext): Resolver {
    return frames === this.frames ? this : new Resolver(this.flow, this.visited, frames, this.state);
  }

  during(callee: FunctionValue, call: Call): Resolver {
    return this.in(new Map(this.frames).set(callee.node, call));
  }

  /** This context on top of an earlier one. A closure that `make('a')` returned still has `'a'` for `name` when it runs. */
  after(earlier: Resolver): Resolver {
    return new Resolver(this.flow, this.visited, new Map([...earlier.frames, ...this.frames]));
  }

  /** A resolver for a side question, such as a unit. It has its own budget, and marks nothing as visited or as needed. */
  isolated(): Resolver {
    return new Resolver(this.flow, new VisitedNodes(), this.frames);
  }

  /** The contexts in which a value was made. For `labels` in `const labels = labelsOf('a')`, that is the call of `labelsOf`. */
  making(value: Value, expression: ts.Node): Resolver[] {
    const around = ts.findAncestor(value.node?.parent, ts.isFunctionLike);
    if (around === undefined || around.parameters.length === 0 || isWithin(expression, around)) return [this];
    const chains = this.state.budget.step(() => chainsReturning(value, this.flow.cellOf(expression), this.flow));
    return (chains ?? [[]]).map((chain) => (chain.length === 0 ? this : this.in(new Map([...this.frames, ...chain]))));
  }

  at(call: Call, place: ArgumentPlace | undefined): ResolvedExpressions {
    if (place === undefined) return ABSENT;
    const argument = this.#first(this.argumentsFrom(call, place.argument));
    return place.property === undefined ? argument : this.#part(argument, place.property);
  }

  /** The expression's alternatives, each parameter replaced by its argument. */
  origins(expression: ts.Expression): ResolvedExpressions {
    const node = unwrap(expression);
    this.visited.add(node);
    const choices = possibleChoices(node, this);
    if (choices !== undefined) return ResolvedExpressions.merge(choices.map((choice) => this.origins(choice)));
    return (
      (this.#makesText(node) ? this.returnedBy(node) : this.#argumentFor(node)) ??
      new ResolvedExpressions([{ node, frames: this.frames }])
    );
  }

  /** What a call of the project's own functions returns. None for any other expression. */
  returnedBy(node: ts.Expression): ResolvedExpressions | undefined {
    const site = isCall(node) ? this.flow.calls.get(node) : undefined;
    if (site === undefined || !site.callee.values.some(({ kind }) => kind === 'function')) return undefined;
    return this.state.budget.step(() => {
      const callees = this.values(site.node.expression).values.filter((callee) => callee instanceof FunctionValue);
      const returned = callees.flatMap((callee) => {
        const inside = this.during(callee, site.node);
        return callee.returns.flatMap((result) => (isRuledOut(result, inside) ? [] : inside.origins(result)));
      });
      const isPlain = callees.every((callee) => !isWithin(node, callee.node) && !callee.node.asteriskToken);
      return isPlain && returned.length > 0 ? ResolvedExpressions.merge(returned) : undefined;
    });
  }

  /** Whether an expression takes its value from the calls of a function, or from a loop, around it. */
  isParameter(node: ts.Expression): boolean {
    const probe = this.#anew(new VisitedNodes(), new Map());
    probe.#argumentFor(node);
    return probe.needsCallContext;
  }

  /** What an expression can evaluate to, apart from `null`, `undefined`, numbers and booleans. */
  values(expression: ts.Expression): { readonly values: Value[]; readonly open: boolean } {
    const { made, open } = this.made(expression);
    return { values: [...new Set(made.map(({ value }) => value))], open };
  }

  /** The same values, each with the resolver for what is written inside it. */
  made(expression: ts.Expression): { readonly made: { value: Value; resolver: Resolver }[]; readonly open: boolean } {
    const { origins, open } = this.#throughCalls(this.origins(expression));
    const made = origins.flatMap(({ node, frames }) => {
      const at = this.in(frames);
      const values = this.flow
        .cellOf(node)
        .values.filter((value) => isSubstantial(value) && mayBe(node, value, frames, this.flow));
      return values.flatMap((value) => at.making(value, node).map((resolver) => ({ value, resolver })));
    });
    const cells = origins.map(({ node }) => this.flow.cellOf(node));
    return { made, open: open || cells.some((cell) => cell.isOpaque || cell.values.length === 0) };
  }

  property(object: ts.Expression, key: string): ResolvedExpressions {
    return this.#each(object, (value, resolver) => resolver.propertyOf(value, key));
  }

  propertyOf(value: Value, key: string): ResolvedExpressions {
    if (value.node === undefined || !ts.isObjectLiteralExpression(value.node))
      return value.kind === 'array' ? ABSENT : OPEN;
    const found: ResolvedExpressions[] = [];
    for (const member of value.node.properties.toReversed()) {
      if (ts.isSpreadAssignment(member)) {
        const spread = this.property(member.expression, key);
        found.push(spread);
        if (spread.origins.length > 0 && !spread.open) break;
      } else if (this.keyOf(member.name) === key) {
        this.visited.add(this.flow.slot(value, key));
        found.push(this.memberValue(member));
        break;
      }
    }
    return ResolvedExpressions.merge(found);
  }

  /** The elements of an array, spreads included. */
  elementsOf(value: Value): ResolvedExpressions {
    const { node } = value;
    if (node === undefined || value.kind !== 'array') return OPEN;
    this.visited.add(this.flow.slot(value, ANY_KEY));
    if (ts.isParameter(node)) {
      const given = this.#givenFrom(node);
      return given === undefined ? OPEN : this.#listed(given);
    }
    if (isCall(node)) {
      const loop = loopOver(node);
      const rows = loop.gives === 'value' ? rowsOf(loop, this) : undefined;
      return rows === undefined
        ? OPEN
        : ResolvedExpressions.merge(rows.map((row) => (row.value ? new ResolvedExpressions([row.value]) : OPEN)));
    }
    return ts.isArrayLiteralExpression(node) ? this.#listed(node.elements) : OPEN;
  }

  constantsOf(expression: ts.Expression): string[] | undefined {
    const untracked = this.untracked();
    const key = rowKeyOf(declarationOf(unwrap(expression), this.flow), this.frames);
    return key === undefined ? constantsIn(untracked.#boundedOrigins(expression), this.flow) : [key];
  }

  typesOf(expression: ts.Expression): string[] | undefined {
    return typesIn(this.untracked().#boundedOrigins(expression), this.flow);
  }

  /** A resolver that marks nothing as visited. It is for `kind` in `NAMES[kind]`, which picks a name and is no part of it. */
  untracked(): Resolver {
    return new Resolver(this.flow, new VisitedNodes(), this.frames, this.state);
  }

  /** A resolver that shares this one's budget, but starts with an empty record of the contexts that it needs. */
  #anew(visited: VisitedNodes, frames: CallContext): Resolver {
    return new Resolver(this.flow, visited, frames, new ResolutionState(this.state.budget));
  }

  #throughCalls({ origins, open }: ResolvedExpressions): ResolvedExpressions {
    const all = origins.map((origin) => {
      const returned = this.in(origin.frames).returnedBy(origin.node);
      return (
        (returned && this.state.budget.step(() => this.#throughCalls(returned))) ?? new ResolvedExpressions([origin])
      );
    });
    return ResolvedExpressions.merge(all, open);
  }

  #boundedOrigins(expression: ts.Expression): ResolvedExpressions {
    return this.state.budget.step(() => this.origins(expression)) ?? OPEN;
  }

  /** What was passed for a parameter, a part of one or a constant that holds one. None for any other expression. */
  #argumentFor(node: ts.Expression): ResolvedExpressions | undefined {
    return this.state.budget.step(() => {
      if (ts.isIdentifier(node)) {
        const declaration = declarationOf(node, this.flow);
        return declaration && this.#valueOf(declaration);
      }
      if (isOwnField(node)) {
        const given = onlyValueOfField(node, this.flow);
        return given && (ts.isParameter(given) ? this.#valueOf(given) : this.#passedThrough(given));
      }
      if (!isAccess(node)) return undefined;
      const object = this.#argumentFor(unwrap(node.expression));
      if (ts.isPropertyAccessExpression(node)) return object && this.#part(object, node.name.text);

      const [key, ...others] = this.constantsOf(node.argumentExpression) ?? [];
      if (key === undefined || others.length > 0) return undefined;
      if (object !== undefined) return this.#part(object, key);
      const row = this.isParameter(node.argumentExpression) ? this.property(node.expression, key) : OPEN;
      return row.open || row.isAbsent ? undefined : row;
    });
  }

  #valueOf(declaration: ts.Node): ResolvedExpressions | undefined {
    if (ts.isParameter(declaration) || ts.isVariableDeclaration(declaration)) {
      if (loopOf(declaration) !== undefined) {
        return this.#rowAt(declaration)?.at();
      }
      if (ts.isParameter(declaration)) return this.#passedFor(declaration);
      return declaration.initializer && this.#passedThrough(declaration.initializer);
    }
    if (!ts.isBindingElement(declaration)) return undefined;
    const part = this.#destructured(declaration);
    return part && this.#orDefault(part, declaration.initializer);
  }

  #destructured(element: ts.BindingElement): ResolvedExpressions | undefined {
    const { parent: pattern, dotDotDotToken: isRest } = element;
    const whole = this.#valueOf(pattern.parent);
    if (ts.isObjectBindingPattern(pattern)) {
      if (whole === undefined || isRest) return whole;
      const key = keyText(element.propertyName ?? element.name);
      return key === undefined ? OPEN : this.#part(whole, key);
    }
    const index = isRest ? -1 : pattern.elements.indexOf(element);
    const row = this.frames.get(pattern.parent);
    if (row instanceof TableRow && row.gives === 'entry') return row.at(index);
    const [only, ...others] = whole?.origins ?? [];
    if (only === undefined || others.length > 0 || !ts.isArrayLiteralExpression(only.node)) return undefined;
    const list = this.flow.createdBy(only.node);
    if (list?.tuple === undefined || index < 0) return undefined;
    this.visited.add(this.flow.slot(list, ANY_KEY));
    const given = only.node.elements[index];
    return given === undefined ? ABSENT : this.in(only.frames).origins(given);
  }

  /** The origins of a constant's initializer, if that hands on a parameter or has a choice that is ruled out. */
  #passedThrough(initializer: ts.Expression): ResolvedExpressions | undefined {
    const choices = choicesOf(unwrap(initializer)) ?? [initializer];
    const isPassed = (node: ts.Expression): boolean =>
      this.#argumentFor(node) !== undefined || (this.#makesText(node) && this.returnedBy(node) !== undefined);
    const isDecided = (possibleChoices(unwrap(initializer), this) ?? choices).length < choices.length;
    return isDecided || choices.map(unwrap).some(isPassed) ? this.origins(initializer) : undefined;
  }

  /** Only a string is followed into the function that returns it. An object stays at its variable, where a copy can go. */
  #makesText(node: ts.Expression): boolean {
    return isCall(node) && this.flow.cellOf(node).values.some(({ kind }) => kind === 'string');
  }

  #passedFor(parameter: ts.ParameterDeclaration): ResolvedExpressions | undefined {
    const given = parameter.dotDotDotToken === undefined ? this.#givenFrom(parameter) : undefined;
    return given && this.#orDefault(this.#first(given), parameter.initializer);
  }

  /** The arguments from a parameter's own on. None while its function has no frame. */
  #givenFrom(parameter: ts.ParameterDeclaration): readonly ts.Expression[] | undefined {
    const call = this.frames.get(parameter.parent);
    if (call === undefined || call instanceof TableRow) {
      const callee = this.flow.functions.get(parameter.parent);
      this.state.metUnused ||= callee?.isUnused === true;
      if (callee !== undefined && callee.callers.size > 0) this.state.needed.set(callee.node, callee);
      return undefined;
    }
    const index = parameter.parent.parameters.filter(({ name }) => keyText(name) !== 'this').indexOf(parameter);
    return this.argumentsFrom(call, index);
  }

  /** The arguments of a call from one index on, where a `...args` that is passed on stands for what it was given. */
  argumentsFrom(call: Call, index: number): readonly ts.Expression[] {
    const given = argumentsOf(call).flatMap((argument) => {
      const rest = ts.isSpreadElement(argument) ? declarationOf(argument.expression, this.flow) : undefined;
      const isRest = rest !== undefined && ts.isParameter(rest) && rest.dotDotDotToken;
      const passed = isRest ? this.#givenFrom(rest) : undefined;
      if (passed !== undefined) this.visited.add(argument);
      return passed ?? [argument];
    });
    const spread = given.slice(0, index).find(ts.isSpreadElement);
    return spread === undefined ? given.slice(index) : [spread];
  }

  #first([argument]: readonly ts.Expression[]): ResolvedExpressions {
    return argument === undefined ? ABSENT : ts.isSpreadElement(argument) ? OPEN : this.origins(argument);
  }

  #listed(elements: readonly ts.Expression[]): ResolvedExpressions {
    const all = elements.map((element): ResolvedExpressions => {
      if (!ts.isSpreadElement(element)) return this.origins(element);
      this.visited.add(element);
      return this.#each(element.expression, (inner, resolver) => resolver.elementsOf(inner));
    });
    return ResolvedExpressions.merge(all);
  }

  #rowAt(variable: ts.VariableDeclaration | ts.ParameterDeclaration): TableRow | undefined {
    const row = this.frames.get(variable);
    if (row instanceof TableRow) return row;
    const loop = loopOf(variable);
    const probe = this.#anew(this.visited, this.frames);
    const rows = loop && rowsOf(loop, probe);
    // Which table it is comes before which of its rows.
    for (const [node, needed] of probe.state.needed) this.state.needed.set(node, needed);
    if (rows !== undefined && rows.length > 0 && !probe.needsCallContext) this.state.needed.set(variable, rows);
    return undefined;
  }

  /** The text of a property's name, also of a computed one whose value is one constant. */
  keyOf(name: ts.PropertyName | undefined): string | undefined {
    if (name === undefined || !ts.isComputedPropertyName(name)) return keyText(name);
    const [key, ...others] = this.constantsOf(name.expression) ?? [];
    return others.length === 0 ? key : undefined;
  }

  /** The value of an object's or an enum's member. */
  memberValue(member: ts.Node): ResolvedExpressions {
    if (ts.isPropertyAssignment(member) || ts.isEnumMember(member))
      return member.initializer ? this.origins(member.initializer) : OPEN;
    // A method stands for itself, as a function expression does.
    if (ts.isMethodDeclaration(member))
      return new ResolvedExpressions([{ node: member as ts.Node as ts.Expression, frames: this.frames }]);
    return ts.isShorthandPropertyAssignment(member) ? this.origins(member.name) : OPEN;
  }

  #part({ origins, open }: ResolvedExpressions, key: string): ResolvedExpressions {
    return ResolvedExpressions.merge(
      origins.map(({ node, frames }) => this.in(frames).property(node, key)),
      open,
    );
  }

  #each(
    expression: ts.Expression,
    find: (value: Value, resolver: Resolver) => ResolvedExpressions,
  ): ResolvedExpressions {
    const found = this.state.budget.step(() => {
      const { made, open } = this.made(expression);
      return ResolvedExpressions.merge(
        made.map(({ value, resolver }) => find(value, resolver)),
        open,
      );
    });
    return found ?? OPEN;
  }

  #orDefault(found: ResolvedExpressions, initializer: ts.Expression | undefined): ResolvedExpressions {
    return found.isAbsent && initializer !== undefined ? this.origins(initializer) : found;
  }
}

function isSubstantial({ kind, isOpaque }: Value): boolean {
  return !isOpaque && kind !== 'primitive' && kind !== 'type' && kind !== 'module' && kind !== 'shape';
}

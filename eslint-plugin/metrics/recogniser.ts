import type { CallShape } from '../../core/convention/call-shape';
import { getOrInsert } from '../../core/collections';
import { type DeclarationPattern, DECLARATIONS, LIBRARIES } from '../../core/libraries/table';
import { type CallFacts, lastWord, prometheusWrapper, recogniseDeclaration } from '../../core/libraries/recognise';
import { isClass } from '../tracing/members';
import {
  type CallNode,
  calledName,
  isCall,
  isFunction,
  isLocal,
  type EsNode,
  pathOf,
  receiverOf,
  unwrap,
  type TracedValue,
} from '../tracing/nodes';
import type { Tracer } from '../tracing/model';
import type { TextClues } from './model';
import { argumentAt, valuesAt } from './places';

/** Tells which calls declare a metric, by giving the library table the facts of ESLint's syntax tree. */
export class Recogniser {
  readonly #tracer: Tracer;
  readonly #wrappers: readonly CallShape[];
  readonly #clues: TextClues;
  /** Tracing each argument of each call is the slowest part of the analysis, and is seldom needed. */
  readonly #variablesMayHoldHelp: boolean;
  readonly #shapes = new Map<CallNode, DeclarationPattern | undefined>();

  constructor(tracer: Tracer, wrappers: readonly CallShape[], clues: TextClues) {
    this.#tracer = tracer;
    this.#wrappers = wrappers;
    this.#clues = clues;
    this.#variablesMayHoldHelp =
      tracer.types !== undefined || !tracer.index.propertiesNamed('help').every(({ parent }) => staysInItsCall(parent));
  }

  /** How the call declares a metric, if it does. */
  shapeOf(call: CallNode): DeclarationPattern | undefined {
    return getOrInsert(this.#shapes, call, () => this.#recognise(call));
  }

  #recognise(call: CallNode): DeclarationPattern | undefined {
    if (call.arguments.length === 0) return undefined;
    const { calls, mayHaveHelp } = this.#clues;
    // A function may be an alias of one in the table. A method is known by its name, or by taking `{ name, help }`.
    if (receiverOf(call) !== undefined && !calls.has(calledName(call) ?? '')) {
      return mayHaveHelp ? prometheusWrapper(this.#factsOf(call, pathOf(call.callee))) : undefined;
    }
    const shapes = [...calleePaths(this.#tracer, call)].flatMap(
      (callee) => recogniseDeclaration(this.#factsOf(call, callee), this.#wrappers) ?? [],
    );
    // After `import { Counter as Tally }`, `Tally` looks like some helper, but `Counter` tells the instrument.
    const shape = shapes.find((each) => this.#wrappers.includes(each) || DECLARATIONS.includes(each)) ?? shapes[0];
    return shape && this.#onlySharesName(call, shape) ? undefined : shape;
  }

  /**
   * A class's own `createUpDownCounter(meter, spec)` is not the library's, and the tracer follows its arguments anyway.
   * A StatsD client may well be written by hand.
   */
  #onlySharesName(call: CallNode, shape: DeclarationPattern): boolean {
    if (!DECLARATIONS.includes(shape) || LIBRARIES[shape.library].recordsByName) return false;
    return this.#tracer.trace(call.callee).some((callee) => isFunction(callee) && isLocal(callee));
  }

  #factsOf(call: CallNode, callee: string): CallFacts {
    const tracer = this.#tracer;
    return {
      callee,
      argumentCount: call.arguments.length,
      origins: () => (this.#clues.mayHaveOrigins ? originsOf(tracer, call.callee) : []),
      keysOf: (position) => {
        const argument = argumentAt(call, position);
        const type = argument && unwrap(argument).type;
        const isWorthTracing = this.#variablesMayHoldHelp || this.#clues.calls.has(lastWord(callee));
        if (!argument || (type !== 'ObjectExpression' && !(type === 'Identifier' && isWorthTracing))) return undefined;
        const { items } = tracer.entries(argument);
        const isObject = items.length > 0 || tracer.sources(argument).some((each) => each.type === 'ObjectExpression');
        return isObject ? items.map(({ key }) => key) : undefined;
      },
      textOf: (argument, property) => tracer.text(valuesAt(tracer, call, { argument, property })[0]),
    };
  }
}

/** The callee as it is written, and then with the variable that it starts with replaced by what that holds. */
function calleePaths(tracer: Tracer, call: CallNode): Set<string> {
  const paths = new Set([pathOf(call.callee)]);
  const receiver = receiverOf(call);
  let start = unwrap(receiver ?? call.callee);
  if (isCall(start) && calledName(start) === 'acceptOldKeys' && start.arguments[0] !== undefined) {
    start = unwrap(start.arguments[0]);
    paths.add(`${pathOf(start)}.${calledName(call)}`);
  }
  const isOnThis = start.type === 'MemberExpression' && start.object.type === 'ThisExpression';
  if (start.type !== 'Identifier' && start.type !== 'Super' && !isOnThis) return paths;
  for (const source of tracer.trace(start)) {
    // What a call returns is not the function that was called, so `const gauge = factory()` is no alias.
    if (source.type !== 'MemberExpression' && !(receiver && isCall(source))) continue;
    paths.add(receiver ? `${pathOf(source)}.${calledName(call)}` : pathOf(source).replace(/^\?\./, ''));
  }
  return paths;
}

/** Whether an object is written in a call such as `register.gauge({ name, help })`, so that no variable holds it. */
function staysInItsCall({ parent }: EsNode): boolean {
  const receiver = parent && isCall(parent) ? receiverOf(parent) : undefined;
  return receiver !== undefined && !['this', 'Object'].includes(pathOf(receiver));
}

/** The modules that a value, or the object, function or class that it is taken from, comes from. */
export function originsOf(tracer: Tracer, value: TracedValue): string[] {
  const origins = tracer.types?.packagesOf(value) ?? [];
  const reached = new Set([value]);
  for (const current of reached) {
    for (const source of [...tracer.trace(current), ...tracer.sources(current)]) {
      if (source.type === 'Module') origins.push(source.specifier);
      const parent = takenFrom(source);
      if (parent) reached.add(parent);
    }
  }
  return origins;
}

function takenFrom(source: TracedValue): TracedValue | null | undefined {
  // A call that is given a function, such as `tracer.trace(name, work)`, returns the user's value, not the library's.
  if (isCall(source)) return isCall(source.callee) || source.arguments.some(isFunction) ? undefined : source.callee;
  if (isClass(source)) return source.superClass;
  switch (source.type) {
    case 'MemberExpression':
      return source.object;
    case 'ClassBody':
      return source.parent;
    case 'TSTypeReference':
      return source.typeName;
    case 'TSQualifiedName':
      return source.left;
    default:
      return undefined;
  }
}

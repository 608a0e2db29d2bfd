// Links what NestJS provides under a token to the parameters and fields that ask for that token.

import { ts } from '../source/compiler';
import { getOrInsert } from '../../collections';
import { dottedPath, isCall, keyText } from '../source/syntax';
import { ClassValue, FunctionValue } from './callables';
import type { Flow } from './flow';
import { Cell, type Value } from './graph';

/** Dependency injection by token, as NestJS has it: `{ provide, useValue }` on one side and `@Inject` on the other. */
export class Injector {
  readonly #provided = new Map<Value | string, Cell>();

  constructor(private readonly flow: Flow) {}

  /** Adds what an object provides, if it is a provider, and what its factory is given. */
  addProvider(object: Value, node: ts.ObjectLiteralExpression): void {
    const { flow } = this;
    const keys = new Set(node.properties.map(({ name }) => keyText(name)));
    if (!keys.has('provide') && !keys.has('useFactory')) return;

    const provided = flow.union([flow.slot(object, 'useValue'), this.#providedFor(flow.slot(object, 'useExisting'))]);
    flow.watch(flow.slot(object, 'useClass'), (value) => {
      if (value instanceof ClassValue) flow.connect(value.created, provided);
    });
    flow.watch(flow.slot(object, 'useFactory'), (factory) => {
      if (!(factory instanceof FunctionValue)) return;
      flow.connect(factory.result, provided);
      for (const [index, parameter] of factory.parameters.entries()) {
        flow.connect(this.#providedFor(flow.readAt(flow.slot(object, 'inject'), index)), parameter);
      }
    });
    flow.watch(flow.slot(object, 'provide'), (token) => {
      if (isToken(token)) flow.connect(provided, this.#cellOf(token));
    });
  }

  /** Gives a parameter or a field what its decorator stands for: a provider's value, or a marker of a later stage. */
  addConsumer({ expression }: ts.Decorator, target: Cell): void {
    const site = isCall(expression) ? this.flow.calls.get(expression) : undefined;
    if (site === undefined) return;
    const [token] = site.arguments;
    const isInject = token !== undefined && /(?:^|\.)inject$/i.test(dottedPath(expression));
    if (isInject) this.flow.connect(this.#providedFor(token), target);
    else this.flow.connect(this.#markersIn(site.result), target);
  }

  /** A marker on a token stands for what the token gives. */
  #providedFor(tokens: Cell): Cell {
    const result = this.flow.union([this.#markersIn(tokens)]);
    this.flow.watch(tokens, (token) => {
      if (token instanceof ClassValue) this.flow.connect(token.created, result);
      if (isToken(token)) this.flow.connect(this.#cellOf(token), result);
    });
    return result;
  }

  #markersIn(cell: Cell): Cell {
    const markers = new Cell();
    this.flow.watch(cell, (value) => {
      if (value.kind === 'marker') this.flow.add(markers, value);
    });
    return markers;
  }

  #cellOf(token: Value): Cell {
    const key = token.node !== undefined && ts.isStringLiteralLike(token.node) ? token.node.text : token;
    return getOrInsert(this.#provided, key, () => new Cell());
  }
}

function isToken({ kind }: Value): boolean {
  return kind === 'string' || kind === 'class' || kind === 'symbol';
}

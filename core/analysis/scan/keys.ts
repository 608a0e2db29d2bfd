// Collects the places that spell the keys of one set of attributes. For `{ route, ...rest }`, those are `route` and the
// keys of each object that `rest` can be. If `rest` is not known, it is noted as a gap.

import { ts } from '../source/compiler';
import { getOrInsert } from '../../collections';
import { leavesTheProgram } from '../flow';
import { ANY_KEY, type Value } from '../flow/graph';
import { readersOf } from '../flow/reach';
import {
  argumentsOf,
  dottedPath,
  forEachDescendant,
  isAssignmentTarget,
  isCall,
  isOwnField,
  keyText,
  methodCall,
  namesReadFrom,
  outermost,
  unwrap,
} from '../source/syntax';
import type { Analysis } from './analysis';
import type { KeySite } from './metric-declaration';
import { ResolvedExpressions } from './call-context';
import type { Resolver } from './resolver';
import { piecesOf, staticValue, type TextReader } from './text';
import { declaredProperties } from './typed-keys';

/** The keys of one set of attributes. */
export class KeyCollector {
  readonly sites: KeySite[] = [];
  /** Where keys come in that are known only at run time. */
  gap: ts.Node | undefined;
  /** The objects that have been read, each with the calls that it was read for. */
  #seen = new Map<Value, Set<unknown>>();
  readonly #texts: TextReader;
  #via: ts.Expression | undefined;

  constructor(
    private resolver: Resolver,
    private readonly analysis: Analysis,
  ) {
    this.#texts = analysis.textsBy(resolver);
  }

  /** Adds an object of attributes. */
  addObject(expression: ts.Expression): this {
    this.#through(expression, () => this.#addObjects(expression));
    return this;
  }

  /** Adds a list of keys, such as `labelNames`. */
  addList({ origins, open }: ResolvedExpressions, where: ts.Node): this {
    if (open) this.gap ??= where;
    for (const { node, frames } of origins) this.#using(this.resolver.in(frames), () => this.#addLists(node));
    return this;
  }

  /** Adds StatsD tags: an object, a `key:value` string or a list of those, or options that hold them. */
  addTags(expression: ts.Expression): this {
    const { made, open } = this.resolver.made(expression);
    if (open) this.gap ??= expression;
    if (made.some(({ value }) => value.kind === 'string')) this.#addTag(this.resolver.origins(expression));
    for (const { value, resolver } of made) this.#using(resolver, () => this.#addTagsIn(value, expression));
    return this;
  }

  #addTagsIn(value: Value, expression: ts.Expression): void {
    const nested = value.kind === 'object' ? this.resolver.propertyOf(value, 'tags').origins : [];
    for (const { node, frames } of nested) this.#using(this.resolver.in(frames), () => this.addTags(node));
    if (value.kind === 'array') this.#addTagList(value, expression);
    else if (value.kind === 'object' && nested.length === 0 && !value.slots?.has('sampleRate')) {
      this.#through(expression, () => this.#addObjectValue(value, expression));
    }
  }

  /** Runs `add` in another call context, such as that of the function which returns the object. */
  #using(resolver: Resolver, add: () => void): void {
    const own = this.resolver;
    this.resolver = resolver;
    add();
    this.resolver = own;
  }

  /** Notes `labels`, in `inc(labels)` or `{ ...labels }`, as the `via` of the keys that `add` finds: a copy can go there. */
  #through(expression: ts.Expression, add: () => void): void {
    const isVariable = ts.isIdentifier(expression) || isOwnField(expression);
    if (!isVariable || outermost(expression) !== expression) return add();
    const isSpread = this.#via === undefined && ts.isSpreadAssignment(expression.parent);
    if (!isSpread && !this.analysis.isInLibraryCall(expression)) return add();
    const seen = this.#seen;
    [this.#via, this.#seen] = [expression, new Map<Value, Set<unknown>>()];
    add();
    [this.#via, this.#seen] = [undefined, seen];
  }

  #addObjects(expression: ts.Expression): void {
    const { flow } = this.analysis;
    const { made, open } = this.resolver.made(expression);
    // An object from outside has the keys that its type lists. Only a copy can give them other names.
    const typed = open && this.#via === expression ? declaredProperties(expression, flow) : undefined;
    if (typed !== undefined) return typed.forEach(({ name }) => this.#addName(name));

    if (open) this.gap ??= expression;
    const start = this.sites.length;
    for (const { value, resolver } of made) this.#using(resolver, () => this.#addObjectValue(value, expression));
    const taken = keysTakenBefore(flow.cellOf(expression).declaration);
    this.sites.push(...this.sites.splice(start).filter(({ key }) => !taken.includes(key)));
  }

  #addLists(expression: ts.Expression): void {
    const { made, open } = this.resolver.made(expression);
    if (open) this.gap ??= expression;
    for (const { value, resolver } of made) {
      // `concat` takes single keys beside lists.
      if (value.kind === 'string') this.#addText(resolver.origins(value.node as ts.Expression));
      else this.#using(resolver, () => this.#addKeyList(value, expression));
    }
  }

  #addKeyList(list: Value, where: ts.Node): void {
    const object = list.node && isCall(list.node) ? argumentTo('Object.keys', list.node) : undefined;
    if (object !== undefined && this.#servesOnlyMetrics(list)) return void this.addObject(object);

    // As in `[...Object.keys(defaults), 'route']`.
    const written: readonly ts.Expression[] =
      list.node && ts.isArrayLiteralExpression(list.node) ? list.node.elements : [];
    const spreads = written.filter(ts.isSpreadElement);
    const add = (keys: ResolvedExpressions): void => this.#addText(keys, list);
    if (spreads.length === 0 || !spreads.every((one) => this.#givesKeys(one)) || !this.#servesOnlyMetrics(list))
      return this.#addElements(list, where, add);
    const others = written.filter((element) => !ts.isSpreadElement(element));
    this.resolver.visited.add(this.analysis.flow.slot(list, ANY_KEY));
    for (const { expression } of spreads) this.#addLists(expression);
    this.#addElements(
      list,
      where,
      add,
      ResolvedExpressions.merge(others.map((element) => this.resolver.origins(element))),
    );
  }

  #givesKeys({ expression }: ts.SpreadElement): boolean {
    const { values } = this.analysis.flow.cellOf(expression);
    return values.length > 0 && values.every(({ node }) => node && isCall(node) && argumentTo('Object.keys', node));
  }

  #addTagList(list: Value, where: ts.Node): void {
    const object = list.node && objectTurnedIntoTags(list.node);
    if (list.node === undefined || object === undefined || !this.#servesOnlyMetrics(list)) {
      return this.#addElements(list, where, (tags) => this.#addTag(tags, list));
    }
    // The callback reads the object only to make the tags.
    forEachDescendant(list.node, (node) => this.resolver.visited.add(node));
    this.addObject(object);
  }

  /** Whether a list that is made from an object's keys is only handed on, so that it may change with them. */
  #servesOnlyMetrics(list: Value): boolean {
    const { isFinal, flow } = this.analysis;
    return readersOf(list, isFinal).every((use) => {
      const { parent } = use;
      if (use === list.node || this.resolver.visited.has(use) || this.analysis.isInLibraryCall(use)) return true;
      const site = isCall(parent) ? flow.calls.get(parent) : undefined;
      const isStored = ts.isVariableDeclaration(parent) || ts.isReturnStatement(parent) || ts.isSpreadElement(parent);
      return isStored || (site !== undefined && !leavesTheProgram(site));
    });
  }

  #addObjectValue(value: Value, where: ts.Node): void {
    const call = this.resolver.frames.get(ts.findAncestor(value.node, ts.isFunctionLike) ?? where);
    const seen = getOrInsert(this.#seen, value, () => new Set());
    if (value.kind === 'string' || value.kind === 'function' || seen.has(call)) return;
    seen.add(call);
    if (value.node === undefined || !ts.isObjectLiteralExpression(value.node)) {
      this.gap ??= where;
      return;
    }
    const { properties } = value.node;
    for (const member of properties) {
      if (ts.isSpreadAssignment(member)) this.addObject(member.expression);
      else this.#addName(member.name, value);
    }
    // The parents after the spreads come from `Object.assign`.
    for (const { cell } of value.parents?.slice(properties.filter(ts.isSpreadAssignment).length) ?? []) {
      if (cell.isOpaque || cell.values.length === 0) this.gap ??= where;
      for (const parent of cell.values) if (parent.kind === 'object') this.#addObjectValue(parent, where);
    }
    for (const use of readersOf(value, this.analysis.isFinal)) {
      const { parent: access } = use;
      if (!isAssignmentTarget(access)) continue;
      if (ts.isPropertyAccessExpression(access)) this.#addName(access.name, value);
      else if (ts.isElementAccessExpression(access) && access.expression === use) {
        this.#addText(this.resolver.origins(access.argumentExpression), value);
      }
    }
  }

  #addName(name: ts.PropertyName, holder?: Value): void {
    if (ts.isComputedPropertyName(name)) this.#addText(this.resolver.origins(name.expression), holder);
    else this.sites.push({ form: 'property', key: keyText(name) ?? '', node: name, holder, via: this.#via });
  }

  #addText(found: ResolvedExpressions, holder?: Value): void {
    for (const text of this.#texts.all(found)) {
      const key = staticValue(text);
      if (key === undefined) this.gap ??= text.node;
      else this.sites.push({ form: 'text', key, node: text.node, text, holder, via: this.#via });
    }
  }

  #addTag(found: ResolvedExpressions, holder?: Value): void {
    for (const text of this.#texts.all(found)) {
      const pieces = piecesOf(text);
      const unknownAt = pieces.findIndex(({ form }) => form === 'unknown');
      const start = (unknownAt < 0 ? pieces : pieces.slice(0, unknownAt)).map(staticValue).join('');
      const key = /^([^:]+):/.exec(start)?.[1];
      if (key !== undefined) this.sites.push({ form: 'tag', key, node: text.node, text, holder });
      else if (unknownAt >= 0) this.gap ??= text.node;
    }
  }

  #addElements(
    list: Value,
    where: ts.Node,
    add: (elements: ResolvedExpressions) => void,
    elements = this.resolver.elementsOf(list),
  ): void {
    if (elements.open) this.gap ??= where;
    add(elements);
    for (const use of readersOf(list, this.analysis.isFinal)) {
      const { parent: call } = use.parent;
      if (!ts.isCallExpression(call) || methodCall(call)?.receiver !== use || methodCall(call)?.method !== 'push')
        continue;
      for (const pushed of call.arguments) add(this.resolver.origins(pushed));
    }
  }
}

/** `a` and `b`, for the `rest` of `{ a, b, ...rest }`. */
function keysTakenBefore(rest: ts.Node | undefined): string[] {
  if (rest === undefined || !ts.isBindingElement(rest) || rest.dotDotDotToken === undefined) return [];
  return namesReadFrom(rest.parent).flatMap((name) => keyText(name) ?? []);
}

/** `object`, for `callee(object)`. */
function argumentTo(callee: string, expression: ts.Expression): ts.Expression | undefined {
  const call = unwrap(expression);
  return isCall(call) && dottedPath(call.expression) === callee ? argumentsOf(call)[0] : undefined;
}

/** `object`, for ``Object.entries(object).map(([key, value]) => `${key}:${value}`)``, or the same with its keys. */
function objectTurnedIntoTags(node: ts.Node): ts.Expression | undefined {
  const mapping = isCall(node) ? methodCall(node) : undefined;
  const callback = mapping?.method === 'map' ? onlyCallback(node) : undefined;
  if (mapping === undefined || callback === undefined || !ts.isTemplateExpression(callback.body)) return undefined;
  const { head, templateSpans: spans } = callback.body;
  if ([head, ...spans.map(({ literal }) => literal)].map(({ text }) => text).join('*') !== '*:*') return undefined;
  const [key, value] = spans.map(({ expression }) => argumentTo('String', expression) ?? expression);

  const { parameter } = callback;
  if (ts.isArrayBindingPattern(parameter)) {
    const [keyName, valueName] = parameter.elements.map((element) => element.getText());
    const isPair = keyName === keyText(key) && valueName === keyText(value);
    return isPair ? argumentTo('Object.entries', withoutFilter(mapping.receiver)) : undefined;
  }
  const object = argumentTo('Object.keys', mapping.receiver);
  const readsKey =
    value !== undefined && ts.isElementAccessExpression(value) && value.expression.getText() === object?.getText();
  return readsKey && [key, value.argumentExpression].every((name) => keyText(name) === keyText(parameter))
    ? object
    : undefined;
}

/** `entries`, for `entries.filter(([, value]) => …)`, which does not look at the keys. */
function withoutFilter(entries: ts.Expression): ts.Expression {
  const filter = isCall(entries) ? methodCall(entries) : undefined;
  const pair = filter?.method === 'filter' ? onlyCallback(entries)?.parameter : undefined;
  const [key] = pair !== undefined && ts.isArrayBindingPattern(pair) ? pair.elements : [];
  const ignoresKey = key !== undefined && (ts.isOmittedExpression(key) || keyText(key.name) === '_');
  return filter !== undefined && ignoresKey ? filter.receiver : entries;
}

/** The arrow function with one parameter that a call is given. */
function onlyCallback(call: ts.Node): { parameter: ts.BindingName; body: ts.Node } | undefined {
  const [callback] = isCall(call) ? argumentsOf(call) : [];
  if (callback === undefined || !ts.isArrowFunction(callback)) return undefined;
  const [only, ...others] = callback.parameters;
  return only === undefined || others.length > 0 ? undefined : { parameter: only.name, body: callback.body };
}

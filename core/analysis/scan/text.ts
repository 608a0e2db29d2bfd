// Reads how code builds a string, as a tree that keeps each piece's node, so that the pieces can be edited. With
// `const APP = 'shop'`, the template `${APP}_jobs` is a sum of a reference to the literal `'shop'` and the literal `_jobs`.

import { ts } from '../source/compiler';
import { unique } from '../../collections';
import { nameAroundPrefix } from '../../convention/prefix';
import type { Flow } from '../flow/flow';
import type { Value } from '../flow/graph';
import { isOperation, unwrap } from '../source/syntax';
import { optionalPrefixAt } from './conditions';
import type { Dependencies } from './dependencies';
import { type ResolvedExpressions, TableRow } from './call-context';
import type { Resolver } from './resolver';

/** An identifier is a literal where it is the key of a table. */
export type Literal = ts.StringLiteralLike | ts.TemplateLiteralToken | ts.Identifier;

/** How the code builds a string. */
export type StringExpression =
  | { readonly form: 'literal'; readonly node: Literal }
  | { readonly form: 'sum'; readonly node: ts.Expression; readonly parts: readonly StringExpression[] }
  | Argument
  | Reference
  | Prefixed
  /** The token of a NestJS provider, which spells the name in its own way. */
  | { readonly form: 'token'; readonly node: ts.StringLiteralLike }
  | { readonly form: 'unknown'; readonly node: ts.Node };

/** A parameter or a loop's variable. `target` is what it holds in one call context. */
export interface Argument {
  readonly form: 'argument';
  readonly node: ts.Expression;
  readonly target: StringExpression;
}

/** A constant, a property or an enum member. */
export interface Reference {
  readonly form: 'reference';
  readonly node: ts.Expression;
  readonly target: StringExpression;
  /** None for a dependency's constant. */
  readonly value: Value | undefined;
  /** Whether the same expression stands for other strings too, as in a loop. */
  readonly oneOfSeveral: boolean;
}

/** What is put before a name where its call does not show it. */
export interface Prefix {
  /** A wrapper's, from `es-metrics.config.json`; or that of a StatsD client or a NestJS module. */
  readonly prefix: string | StringExpression;
  /** What the library puts between the two. A StatsD client adds its dot only to a prefix that has none. */
  readonly joint?: '.' | '_';
}

export interface Prefixed extends Prefix {
  readonly form: 'prefixed';
  readonly node: ts.Node;
  readonly target: StringExpression;
}

/** A name that is known before the code runs, but for a prefix. */
export interface ResolvedName {
  readonly value: string;
  readonly prefixed: boolean;
  readonly text: StringExpression;
}

const MAX_PARTS = 200;
const MAX_CHOICES = 16;

/** Reads string expressions. */
export class TextReader {
  #budget = 0;

  constructor(
    private readonly resolver: Resolver,
    private readonly dependencies: Dependencies,
  ) {}

  /** One text for each string that was found. */
  all({ origins }: ResolvedExpressions): StringExpression[] {
    return origins.flatMap(({ node, frames }) => {
      this.#budget = MAX_PARTS;
      return this.#alternatives(node, this.resolver.in(frames));
    });
  }

  /** The one text that an expression gives. If it can give several, as `a ? 'x' : 'y'` does, the text is unknown. */
  whole(expression: ts.Expression): StringExpression {
    this.#budget = MAX_PARTS;
    return this.#choices(expression, this.resolver, 1)[0];
  }

  /** The string, where there is exactly one and it is known. */
  only(found: ResolvedExpressions): string | undefined {
    const [text, ...others] = this.all(found);
    return text === undefined || others.length > 0 ? undefined : staticValue(text);
  }

  #alternatives(node: ts.Expression, resolver: Resolver): StringExpression[] {
    if (this.#budget-- <= 0) return [{ form: 'unknown', node }];
    const isKey = ts.isIdentifier(node) && ts.isPropertyAssignment(node.parent) && node.parent.name === node;
    if (isKey || ts.isStringLiteralLike(node)) return [{ form: 'literal', node }];
    if (ts.isTemplateExpression(node)) {
      return this.#sums(
        node,
        [node.head, ...node.templateSpans.flatMap((span) => [span.expression, span.literal])],
        resolver,
      );
    }
    if (isOperation(node, ts.SyntaxKind.PlusToken)) return this.#sums(node, operandsOf(node), resolver);
    const optional = optionalPrefixAt(node);
    if (optional !== undefined) {
      resolver.origins(optional.bare);
      const [built] = this.#alternatives(optional.prefixed, resolver);
      if (built?.form === 'sum')
        return [{ ...built, node, parts: built.parts.filter((part) => staticValue(part) !== '') }];
    }
    return this.#references(node, resolver);
  }

  #references(node: ts.Expression, resolver: Resolver): StringExpression[] {
    const cell = resolver.flow.cellOf(node);
    const published = this.dependencies.constantIn(cell, node);
    if (published !== undefined) {
      const target: StringExpression = { form: 'literal', node: published };
      return [{ form: 'reference', node, target, value: undefined, oneOfSeveral: false }];
    }
    const values = cell.values.filter(({ kind }) => kind !== 'type');
    if (values.length === 0 || values.some(({ kind }) => kind !== 'string')) return [{ form: 'unknown', node }];
    if (!resolver.isParameter(node)) resolver.visited.constants.add(node);
    const targets = values.flatMap((value) =>
      resolver
        .making(value, node)
        .flatMap((maker) => this.#alternatives(value.node as ts.Expression, maker))
        .map((target) => ({ value, target })),
    );
    // The key of a table is no place for a literal: the table is looked into with the constant.
    const oneOfSeveral = targets.length > 1 || this.#isTableKey(node);
    return targets.map((found): StringExpression => ({ form: 'reference', node, ...found, oneOfSeveral }));
  }

  #isTableKey(node: ts.Node): boolean {
    return [...this.resolver.frames.values()].some(
      (frame) => frame instanceof TableRow && frame.writtenKey?.node === node,
    );
  }

  /** One sum for each way to choose its parts, as in `jobs.${ok ? 'done' : 'failed'}`. */
  #sums(
    node: ts.Expression,
    operands: readonly (ts.Expression | ts.TemplateLiteralToken)[],
    resolver: Resolver,
  ): StringExpression[] {
    let sums: StringExpression[][] = [[]];
    for (const operand of operands) {
      // A choice at the very start is a deployment's prefix.
      const limit = sums[0]?.some((part) => staticValue(part) !== '') ? MAX_CHOICES / sums.length : 1;
      const choices = ts.isTemplateLiteralToken(operand)
        ? [{ form: 'literal', node: operand } as const]
        : this.#choices(operand, resolver, limit);
      sums = sums.flatMap((parts) => choices.map((choice) => [...parts, choice]));
    }
    return sums.map((parts) => ({ form: 'sum', node, parts }));
  }

  /** What a part of a text can be: one unknown text, unless there is one choice, or up to `limit` known ones. */
  #choices(expression: ts.Expression, resolver: Resolver, limit: number): [StringExpression, ...StringExpression[]] {
    const node = unwrap(expression);
    const { origins, open } = resolver.origins(node);
    const [first, ...others] = origins.flatMap((origin) =>
      this.#alternatives(origin.node, resolver.in(origin.frames)).map((target): StringExpression =>
        origin.node === node ? target : { form: 'argument', node, target },
      ),
    );
    const isKnown = first !== undefined && [first, ...others].every((choice) => staticValue(choice) !== undefined);
    const isFinite = others.length === 0 || (isKnown && others.length < limit);
    return first !== undefined && isFinite && !open ? [first, ...others] : [{ form: 'unknown', node }];
  }
}

function operandsOf(node: ts.Expression): ts.Expression[] {
  return isOperation(node, ts.SyntaxKind.PlusToken) ? [...operandsOf(node.left), node.right] : [node];
}

export function behind(prefix: Prefix | undefined, text: StringExpression): StringExpression {
  return prefix === undefined ? text : { form: 'prefixed', node: text.node, ...prefix, target: text };
}

/** A name without the prefix that its call does not show. */
export function ownPart(text: StringExpression): StringExpression {
  return text.form === 'prefixed' ? text.target : text;
}

/** The text itself and all that it is built from. */
export function within(text: StringExpression): StringExpression[] {
  if (text.form === 'sum') return [text, ...text.parts.flatMap(within)];
  if (text.form === 'prefixed' && typeof text.prefix !== 'string') {
    return [text, ...within(text.prefix), ...within(text.target)];
  }
  return 'target' in text ? [text, ...within(text.target)] : [text];
}

/** Its literal and unknown pieces, in order, without the empty ones. */
export function piecesOf(text: StringExpression): StringExpression[] {
  return within(text).filter((part) => part.form === 'unknown' || (part.form === 'literal' && part.node.text !== ''));
}

export function staticValue(text: StringExpression): string | undefined {
  return joined(piecesOf(text));
}

export function nameIn(text: StringExpression, root: string): ResolvedName | undefined {
  if (text.form === 'prefixed') return nameBehind(text, root);
  const pieces = piecesOf(text);
  const whole = joined(pieces);
  if (whole !== undefined) return { value: whole, prefixed: false, text };

  const at = pieces.findIndex(({ form }) => form === 'unknown');
  const [before, after] = [joined(pieces.slice(0, at)), joined(pieces.slice(at + 1))];
  const code = spellingsOfPrefix(text).map((node) => node.getText());
  const value = nameAroundPrefix(before ?? '', code.join(' '), after ?? '', root);
  return value === undefined ? undefined : { value, prefixed: true, text };
}

function nameBehind(text: Prefixed, root: string): ResolvedName | undefined {
  const { prefix, joint = '', target } = text;
  const own = staticValue(target);
  if (own === undefined) return undefined;
  const pieces = typeof prefix === 'string' ? [prefix] : piecesOf(prefix).map(staticValue);
  const at = pieces.lastIndexOf(undefined);
  const known = pieces.slice(at + 1).join('');
  const rest = (joint === '.' && known === '' ? '' : known.replace(/\.$/, joint === '.' ? '' : '.') + joint) + own;
  if (at < 0) return { value: rest, prefixed: false, text };
  const before = pieces.slice(0, at);
  const value = before.includes(undefined) ? undefined : nameAroundPrefix(before.join(''), 'prefix', rest, root);
  return value === undefined ? undefined : { value, prefixed: true, text };
}

/** The strings that the code itself has for the run-time prefix of a name, as in `process.env.PREFIX ?? 'shop_'`. */
export function prefixValuesOf(text: StringExpression, flow: Flow): string[] {
  const prefix = piecesOf(text).find(({ form }) => form === 'unknown');
  const values = prefix === undefined ? [] : flow.cellOf(prefix.node).values;
  const texts = values.flatMap(({ node }) => (node && ts.isStringLiteralLike(node) ? [node.text] : []));
  const getsDot =
    text.form === 'prefixed' && text.joint === '.' && piecesOf(text.prefix as StringExpression).at(-1) === prefix;
  return unique(texts.map((value) => (getsDot ? value.replace(/[^.]$/, '$&.') : value))).sort();
}

/** The run-time part of a text, and the parameters and constants through which it comes. */
function spellingsOfPrefix(text: StringExpression): ts.Node[] {
  const holders = within(text).filter(
    (part) => part !== text && part.form !== 'sum' && staticValue(part) === undefined,
  );
  return holders.filter((part) => piecesOf(part).length <= 2).map(({ node }) => node);
}

function joined(pieces: readonly StringExpression[]): string | undefined {
  const literals = pieces.flatMap((piece) => (piece.form === 'literal' ? [piece.node.text] : []));
  return literals.length === pieces.length ? literals.join('') : undefined;
}

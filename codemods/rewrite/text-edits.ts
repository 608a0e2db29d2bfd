// Makes a string expression give another text, with the smallest edit that leaves everything else its value.

import { ts } from '../../core/analysis/source/compiler';
import type { Flow } from '../../core/analysis/flow/flow';
import type { Value } from '../../core/analysis/flow/graph';
import { choicesOf } from '../../core/analysis/source/syntax';
import { providerToken } from '../../core/libraries/table';
import { PREFIX, withoutPrefix } from '../../core/convention/prefix';
import {
  type Argument,
  piecesOf,
  type Prefixed,
  type Reference,
  staticValue,
  type StringExpression,
  within,
} from '../../core/analysis/scan/text';
import { CAUSES } from './causes';
import type { OtherUses } from './other-use';
import type { Proposal } from './proposal';
import { contentOf, escaped, insert, isShorthand, replace, replaceByString, setContent, stringLiteral } from './tokens';

type Sum = Extract<StringExpression, { form: 'sum' }>;

export class TextEditor {
  /** Constants that keep their value, because something else needs it. A metric gets a literal in their place. */
  readonly pinned = new Set<Value>();

  constructor(
    private readonly flow: Flow,
    private readonly uses: OtherUses,
    /** The arguments from which a helper builds several names, so that they cannot change for one of them. */
    private readonly stems: ReadonlySet<ts.Node>,
  ) {}

  /** `to` replaces all that is known of the text. A run-time prefix stays where `to` marks it, or else in front. */
  change(text: StringExpression, to: string, proposal: Proposal): void {
    const isMarked = to.includes(PREFIX);
    if (staticValue(text) === undefined) this.#change(text, isMarked ? to : PREFIX + to, proposal);
    else this.#change(text, withoutPrefix({ name: to, prefixed: isMarked }), proposal);
  }

  #change(text: StringExpression, to: string, proposal: Proposal, constant?: Value): void {
    if (text.form === 'prefixed') return this.#changePrefixed(text, to, proposal);
    if (text.form === 'token') return proposal.edit(text.node, setContent(text.node, providerToken(to)));
    if (spellingOf(text) === to) return proposal.keep(text);
    if (to.endsWith(PREFIX) && spellingOf(text) === PREFIX)
      return this.#putBefore(text.node, to.slice(0, -PREFIX.length), proposal);
    if (text.form === 'argument' && this.stems.has(text.node)) return this.#surround(text, to, proposal);
    if (text.form === 'argument') return this.#change(text.target, to, proposal, constant);
    if (text.form === 'reference') return this.#changeReference(text, to, proposal, constant);
    if (text.form === 'unknown') return proposal.block(text.node, CAUSES.unfitParts);

    const other = this.#otherUse(text.node);
    if (other !== undefined) proposal.block(other, CAUSES.sharedString);
    else if (text.form === 'literal') proposal.edit(text.node, setContent(text.node, to), constant);
    else if (this.#changeOwnPart(text, to, proposal, constant) || this.#changeLiterals(text, to, proposal, constant)) {
      // Another name may put its suffix into a piece of the same template that this one relies on to stay empty.
      proposal.keepUnclaimed([text, ...text.parts].map(({ node }) => node));
    } else this.#inline(text, to, proposal, constant);
  }

  /** Changes the key of a `key:value` tag. */
  changeTag(text: StringExpression, from: string, to: string, proposal: Proposal): void {
    if (staticValue(text) === from) return this.change(text, to, proposal);
    const other = this.#otherUse(text.node);
    if (other !== undefined) return proposal.block(other, CAUSES.sharedString);
    if (text.form === 'argument' || (text.form === 'reference' && text.value !== undefined)) {
      return this.changeTag(text.target, from, to, proposal);
    }
    const first = text.form === 'sum' ? text.parts.find((part) => staticValue(part) !== '') : undefined;
    if (first !== undefined) return this.changeTag(first, from, to, proposal);

    const content = text.form === 'literal' ? contentOf(text.node) : undefined;
    if (content === undefined || !text.node.getSourceFile().text.startsWith(from, content.start)) {
      return proposal.block(text.node, CAUSES.splitTag);
    }
    proposal.edit(text.node, {
      start: content.start,
      end: content.start + from.length,
      text: escaped(to, content.quote),
    });
  }

  /** A client's prefix gets the new name up to its own last word, and the call gets the rest. A wrapper's stays. */
  #changePrefixed({ node, prefix, joint = '.', target }: Prefixed, to: string, proposal: Proposal): void {
    if (typeof prefix === 'string') {
      if (to.startsWith(prefix)) return this.change(target, to.slice(prefix.length), proposal);
      return proposal.block(node, CAUSES.wrapperPrefix);
    }
    const written = spellingOf(prefix);
    const parts = splitAfter(written, joint, to);
    if (parts === undefined) return proposal.block(node, CAUSES.clientPrefix);
    this.#change(prefix, written.endsWith('.') ? `${parts.head}.` : parts.head, proposal);
    this.#change(target, parts.rest, proposal);
  }

  /** Puts the root before a prefix that is known only at run time, and may be absent. */
  #putBefore(node: ts.Node, root: string, proposal: Proposal): void {
    const last = choicesOf(node)?.at(-1);
    const optional = `${last === undefined ? node.getText() : `(${node.getText()})`} ?? ''`;
    const template = `\`${escaped(root, '`')}\${${last && ts.isStringLiteralLike(last) ? node.getText() : optional}}\``;
    proposal.edit(node, isShorthand(node) ? insert(node.end, `: ${template}`) : replace(node, template));
  }

  /**
   * A constant changes where it is defined. If it must keep its value, a key or a prefix gets a literal in its place. A
   * name does not, since whatever finds the metric through the constant would lose it. A dependency's constant is
   * always replaced.
   */
  #changeReference(text: Reference, to: string, proposal: Proposal, constant: Value | undefined): void {
    const { value } = text;
    const other = value && this.uses.of(value);
    const isName = proposal.name?.endsWith(staticValue(text) ?? '') ?? false;
    const mayBypass = value === undefined || !isName;
    if (value !== undefined && other === undefined && !(mayBypass && this.pinned.has(value))) {
      // Nothing is written here, but a target that keeps the text must not find this reference bypassed.
      proposal.claims.push({ node: text.node, edits: [] });
      this.#change(text.target, to, proposal, mayBypass ? value : undefined);
    } else if (text.oneOfSeveral) proposal.block(other ?? text.node, CAUSES.sharedTable);
    else if (mayBypass) this.#inline(text, to, proposal, constant);
    else proposal.block(other ?? text.node, CAUSES.sharedString);
  }

  /** Replaces a whole expression by a literal. */
  #inline(text: StringExpression, to: string, proposal: Proposal, constant: Value | undefined): void {
    const parts = within(text);
    if (parts.some(({ form }) => form === 'unknown' || form === 'argument'))
      return proposal.block(text.node, CAUSES.unfitParts);
    const other = this.uses.ofPlace(text.node);
    if (other !== undefined) return proposal.block(other, CAUSES.sharedString);
    proposal.edit(text.node, replaceByString(text.node, to), constant);
    proposal.dropped.push(...(text.form === 'sum' ? text.parts : [text]).map(({ node }) => node));
  }

  /**
   * Changes the one part that is this metric's own: a helper's argument, or the name after a run-time prefix. To turn
   * `shop_${name}` with `'orders'` into `es_shop_orders_total`, the argument becomes `'orders_total'`, and the literal
   * gets the root. Returns false if the new text does not have the other parts around that one.
   */
  #changeOwnPart({ node, parts }: Sum, to: string, proposal: Proposal, constant: Value | undefined): boolean {
    const filled = parts.filter((part) => staticValue(part) !== '');
    const known = filled.filter((part) => staticValue(part) !== undefined);
    const passed = known.filter((part) => within(part).some(({ form }) => form === 'argument'));
    const own = (filled.length === 1 ? filled : known.length === 1 ? known : passed).at(-1);
    if (own === undefined) return false;
    // A stem serves several names. A template around it, as in `` count(`${stem}_failures`) ``, is this name's own.
    const isTemplate = own.form === 'argument' && own.target.form === 'sum' && !this.stems.has(own.node);
    if (!isTemplate && within(own).some((part) => this.stems.has(part.node))) return false;
    // A word that serves something else too, as in a loop over states, stays between the literals.
    if (own.form === 'argument' && own.target.form === 'literal' && known.length > 1 && this.#otherUse(own.target.node))
      return false;

    const index = filled.indexOf(own);
    const before = filled.slice(0, index).map(spellingOf).join('');
    const after = filled
      .slice(index + 1)
      .map(spellingOf)
      .join('');
    const lead = to.indexOf(before);
    // What stands before may have to be spelled anew, as `shop/` becomes `shop.`.
    const [, head, rest] = (lead < 0 && after === '' && new RegExp(`^(.*?${wordsOf(before)})(.+)`).exec(to)) || [];
    const front = parts.slice(0, parts.indexOf(own));
    if (head && rest && this.#changeLiterals({ form: 'sum', node, parts: front }, head, proposal, constant)) {
      this.#change(own, rest, proposal, constant);
      return true;
    }
    const start = lead + before.length;
    const end = to.length - after.length;
    if (lead < 0 || start >= end || !to.endsWith(after)) return false;

    const gap = parts.slice(
      0,
      parts.findIndex((part) => part === own || part.form !== 'literal'),
    );
    this.#fillGap(node, gap, parts[0], to.slice(0, lead) + gap.map(staticValue).join(''), proposal, constant);
    for (const part of parts.slice(gap.length)) if (part !== own) proposal.keep(part);
    this.#change(own, to.slice(start, end), proposal, constant);
    return true;
  }

  /**
   * Keeps each constant and argument, and rewrites the literals between them: `${APP}_jobs` becomes `es_${APP}_jobs_total`.
   * Returns false unless the new text still has those parts in order.
   */
  #changeLiterals({ node, parts }: Sum, to: string, proposal: Proposal, constant: Value | undefined): boolean {
    const kept = parts.filter((part) => part.form !== 'literal');
    const gaps: string[] = [];
    let position = 0;
    const spellings: string[] = [];
    for (const part of kept) {
      const found = findPart(part, to.slice(position));
      if (found === undefined) return false;
      gaps.push(found.before);
      spellings.push(found.spelling);
      position += found.before.length + found.spelling.length;
    }
    gaps.push(to.slice(position));

    const indexes = kept.map((part) => parts.indexOf(part));
    for (const [index, gap] of gaps.entries()) {
      const literals = parts.slice((indexes[index - 1] ?? -1) + 1, indexes[index]);
      this.#fillGap(node, literals, kept[index], gap, proposal, constant);
    }
    for (const [index, part] of kept.entries())
      this.#change(part.form === 'argument' ? part.target : part, spellings[index] ?? '', proposal, constant);
    return true;
  }

  /** Puts a stem into a template, where a helper uses it as a whole name too. */
  #surround(stem: Argument, to: string, proposal: Proposal): void {
    const found = findPart(stem, to);
    if (found === undefined) return proposal.block(stem.node, CAUSES.unfitParts);
    const { before, spelling } = found;
    const after = to.slice(before.length + spelling.length);
    const template = `\`${escaped(before, '`')}\${${stem.node.getText()}}${escaped(after, '`')}\``;
    if (spelling !== to) proposal.edit(stem.node, replace(stem.node, template));
    this.#change(stem.target, spelling, proposal);
  }

  /** Makes the literals that stand before `next`, or at the end of the sum, spell `text`. */
  #fillGap(
    sum: ts.Node,
    literals: readonly StringExpression[],
    next: StringExpression | undefined,
    text: string,
    proposal: Proposal,
    constant?: Value,
  ): void {
    const [first, ...rest] = literals.flatMap((part) => (part.form === 'literal' ? [part.node] : []));
    if (literals.map(staticValue).join('') === text) for (const literal of literals) proposal.keep(literal);
    else if (first !== undefined) {
      proposal.edit(first, setContent(first, text), constant);
      for (const literal of rest) proposal.edit(literal, setContent(literal, ''), constant);
    } else if (ts.isConditionalExpression(sum)) {
      proposal.edit(sum, replace(sum, `${stringLiteral(text, sum)} + (${sum.getText()})`), constant);
    } else {
      const literal = stringLiteral(text, sum);
      const start = next && ts.findAncestor(next.node, ({ parent }) => ts.isBinaryExpression(parent))?.getStart();
      proposal.edit(
        sum,
        start === undefined ? insert(sum.end, ` + ${literal}`) : insert(start, `${literal} + `),
        constant,
      );
    }
  }

  #otherUse(node: ts.Node): ts.Node | undefined {
    const value = this.flow.createdBy(node);
    return value && this.uses.of(value);
  }
}

/** The text, with a mark in the place of a run-time prefix. */
function spellingOf(text: StringExpression): string {
  return piecesOf(text)
    .map((piece) => staticValue(piece) ?? PREFIX)
    .join('');
}

/** Where a new name has a part of the old one. An argument may be spelled anew, as `redisGet` becomes `redis_get`. */
function findPart(part: StringExpression, name: string): { before: string; spelling: string } | undefined {
  const written = spellingOf(part);
  const isRespelled =
    !name.includes(written) && (part.form === 'argument' || /[^\w.]/.test(written.replace(PREFIX, '')));
  const spelling = isRespelled ? new RegExp(wordsOf(written)).exec(name)?.[0] : written;
  const at = spelling === undefined || (isRespelled && spelling === '') ? -1 : name.indexOf(spelling);
  return spelling === undefined || at < 0 ? undefined : { before: name.slice(0, at), spelling };
}

/** A pattern for the words of a text, however they are joined. */
function wordsOf(text: string): string {
  const letters = text.toLowerCase().match(/\$\{prefix\}|[a-z0-9]/g) ?? [];
  return letters.map((part) => part.replace(/\W/g, '\\$&')).join('[._]?') + (/[^A-Za-z\d}]$/.test(text) ? '[._]' : '');
}

/** A new name up to the last word of `prefix`, and what follows the joint there. The words may be joined anew. */
function splitAfter(prefix: string, joint: string, name: string): { head: string; rest: string } | undefined {
  // A StatsD prefix that is known only at run time brings its own dot.
  const end = joint === '.' && prefix.endsWith(PREFIX) ? '' : `[${joint}]`;
  const [, head, rest] =
    new RegExp(`^((?:[^${joint}]*[${joint}])??${wordsOf(prefix.replace(/[^A-Za-z\d}]$/, ''))})${end}(.+)`).exec(name) ??
    [];
  return head === undefined || rest === undefined ? undefined : { head, rest };
}

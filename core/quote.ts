const LONGEST_QUOTE = 300;

// Control characters, line separators and the marks that reorder text on a screen.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/gu;

/** Spells out whatever a terminal or a log would act on, so that a user's text stays text. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A user's text as it appears in a message: in double quotes, on one line, of bounded length. */
export function quote(text: string): string {
  return printable(JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text));
}

/** `"a", "b" or "c"`. */
export function quoteAlternatives(texts: readonly string[]): string {
  return inWords(texts.map(quote), 'or');
}

/** `"a", "b" and "c"`. */
export function quoteAll(texts: readonly string[]): string {
  return inWords(texts.map(quote), 'and');
}

/** `a, b and c`. */
export function inWords(items: readonly string[], conjunction: 'and' | 'or'): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

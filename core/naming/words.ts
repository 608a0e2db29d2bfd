/** One word of a name, in `a-z` and digits. */
export interface Word {
  readonly text: string;
  /** The author began a segment here: with a dot, a slash, a colon or `__`. */
  readonly startsSegment: boolean;
  /** The UCUM code, if the word is a unit where it stands. `withUnits` fills it in. */
  readonly unit?: string | undefined;
}

const SEGMENT_MARK = /[./:]|__/;

// The second half splits HTTPServer, and leaves IDs and IPv6 whole.
const CAMEL_HUMP = /(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/;
const UNIT_WITH_HUMP = /(?:[KMG]iB|(?<![A-Za-z])kB)(?![a-z])/g;
const BRAND_WITH_HUMP =
  /(?:[Gg]it(?:Hub|Lab)|[Gg]raphQL|[Mm]ySQL|[Oo]Auth|[Oo]penAI|[Pp]ayPal|[Ww]ebSocket|[Yy]ouTube)(?=s?(?![a-z]))/g;

/** The words of a name in any style. Accents are taken off; letters of other alphabets are lost. */
function splitWords(name: string): Word[] {
  return inLatin(name)
    .replace(BRAND_WITH_HUMP, (brand) => brand.charAt(0) + brand.slice(1).toLowerCase())
    .replace(UNIT_WITH_HUMP, (unit) => `-${unit.toLowerCase()}`)
    .split(SEGMENT_MARK)
    .flatMap((segment) =>
      (segment.match(/[A-Za-z0-9]+/g) ?? [])
        .flatMap((run) => run.split(CAMEL_HUMP))
        .map((text, index) => ({ text: text.toLowerCase(), startsSegment: index === 0 })),
    );
}

/** Whether `splitWords` has to leave out a letter or a digit. */
export function hasForeignLetters(name: string): boolean {
  return /(?![A-Za-z0-9])[\p{L}\p{N}]/u.test(inLatin(name));
}

/** The words of a name that follow the root, or all of them if it does not start with the root. */
export function wordsAfterRoot(name: string, root: string): Word[] {
  const words = splitWords(name);
  const rootWords = root.split('_');
  return rootWords.every((text, index) => words[index]?.text === text) ? words.slice(rootWords.length) : words;
}

/** A name or a key as Prometheus stores it. */
export function flatten(name: string): string {
  return name.replace(/[^A-Za-z0-9]+/g, '_');
}

/** The words of a name as plain text: `['http', 'server', 'errors']` for `HTTPServerErrors`. */
export function wordsOf(name: string): string[] {
  return textsOf(splitWords(name));
}

export function textsOf(words: readonly Word[]): string[] {
  return words.map((word) => word.text);
}

export function startsWithDigit(text: string): boolean {
  return /^\d/.test(text);
}

/** Good enough for the nouns of metric names: `retries`, `batches` and `jobs` change; `status` and `nodejs` do not. */
export function singular(text: string): string {
  if (text.length < 4 || /(?:ss|us|is|js|os|ics|tps|tls|dns|bls|[^e]ws|[^l]ias|series|postgres|\ds)$/.test(text)) {
    return text;
  }
  if (/[^aeiou]ies$/.test(text) && !/(?:cook|mov|zomb)ies$/.test(text)) return `${text.slice(0, -3)}y`;
  return text.replace(/(?<=ss|x|sh|[^a]ch|tatus)es$|s$/, '');
}

/** At most `count` items: the first and the last ones, which say the most in a name. */
export function withoutMiddle<Item>(items: readonly Item[], count: number): Item[] {
  if (items.length <= count) return [...items];
  const head = Math.ceil(count / 2);
  return [...items.slice(0, head), ...items.slice(items.length - (count - head))];
}

function inLatin(name: string): string {
  return name.replaceAll('µ', 'u').replaceAll('ß', 'ss').normalize('NFKD').replace(/\p{M}/gu, '');
}

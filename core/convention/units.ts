const WORDS_BY_UNIT: Readonly<Record<string, readonly string[]>> = {
  ns: ['ns', 'nanos', 'nanoseconds'],
  us: ['micros', 'microseconds', 'usec'],
  ms: ['ms', 'msec', 'millis', 'milliseconds'],
  s: ['sec', 'secs', 'seconds'],
  min: ['minutes'],
  h: ['hours'],
  By: ['bytes'],
  kBy: ['kb', 'kilobytes'],
  MBy: ['mb', 'megabytes'],
  GBy: ['gb', 'gigabytes'],
  KiBy: ['kib'],
  MiBy: ['mib'],
  GiBy: ['gib'],
  '%': ['percent', 'pct'],
};

const UNIT_BY_WORD = new Map(
  Object.entries(WORDS_BY_UNIT).flatMap(([unit, words]) => words.map((word) => [word, unit] as const)),
);

/** The UCUM code for a word that names a unit inside a metric name, such as `By` for `bytes`. */
export function unitOfWord(word: string): string | undefined {
  return UNIT_BY_WORD.get(word);
}

/** The unit as a reader would write it: `bytes` for `By`. Any other text comes back as it is. */
export function unitInWords(unit: string): string {
  const words = Object.hasOwn(WORDS_BY_UNIT, unit) ? WORDS_BY_UNIT[unit] : undefined;
  return words?.reduce((longest, word) => (word.length > longest.length ? word : longest)) ?? unit;
}

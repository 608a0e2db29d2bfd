/** The literal text that an anchored pattern starts with. The last character before a quantifier is optional. */
const LITERAL_START = /^\^(?:\(\?:)?((?:(?:\w|\\\.)(?![?*{]))*)/;

/** The names in a sorted list that a pattern matches. Only those that share its literal start are tried. */
export function searchNames(sorted: readonly string[], pattern: RegExp): string[] {
  const hasOneStart = !pattern.ignoreCase && !/\|/.test(pattern.source.replace(/(?<!^\^)\([^()]*\)/g, ''));
  const start = hasOneStart ? (LITERAL_START.exec(pattern.source)?.[1]?.replaceAll('\\', '') ?? '') : '';
  return sorted
    .slice(firstFrom(sorted, start), firstFrom(sorted, `${start}\uffff`))
    .filter((name) => pattern.test(name));
}

function firstFrom(sorted: readonly string[], bound: string): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if ((sorted[middle] ?? '') < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

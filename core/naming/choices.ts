/** The valid names that an old one can get. */
export interface NameCandidates {
  readonly best: string;
  /** For when that is taken, the better first. */
  readonly others: () => readonly string[];
  /** For when those are taken too. The numbers count from 2. */
  readonly numbered: (number: number) => string;
}

/** A caller that refuses this many numbered names will refuse them all. */
const LAST_NUMBER = 1000;

export function firstFree({ best, others, numbered }: NameCandidates, isTaken: (name: string) => boolean): string {
  if (!isTaken(best)) return best;
  const other = others().find((name) => !isTaken(name));
  if (other !== undefined) return other;
  for (let number = 2; number <= LAST_NUMBER; number++) {
    const name = numbered(number);
    if (!isTaken(name)) return name;
  }
  return best;
}

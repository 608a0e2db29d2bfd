// Picks a free name from those that an old name can get: for one name alone, or for many at once.

/** The valid names that an old one can get. */
export interface NameCandidates {
  readonly best: string;
  /** The names to try if the best is taken, the better first. */
  readonly others: () => readonly string[];
  /** The names to try if those are taken too. The numbers count from 2. */
  readonly numbered: (number: number) => string;
}

/** A metric or a key that needs a name, with the functions that test a name and assign it. */
export interface NameRequest extends NameCandidates {
  readonly isTaken: (name: string) => boolean;
  readonly take: (name: string) => void;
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

/** Gives each request a name, in order. All best names are handed out first, so that no second choice takes one. */
export function assignNames(requests: readonly NameRequest[]): void {
  const refused: NameRequest[] = [];
  for (const request of requests) {
    if (request.isTaken(request.best)) refused.push(request);
    else request.take(request.best);
  }

  // Counting on from the last number keeps a thousand equal requests from trying a thousand names each.
  const lastNumbers = new Map<string, number>();
  for (const { best, others, numbered, isTaken, take } of refused) {
    let name = others().find((other) => !isTaken(other));
    while (name === undefined || isTaken(name)) {
      const number = (lastNumbers.get(best) ?? 1) + 1;
      lastNumbers.set(best, number);
      name = numbered(number);
    }
    take(name);
  }
}

import type { NameCandidates } from './choices';

/** Something that needs a name, and the ways to test and keep one. */
export interface Applicant extends NameCandidates {
  readonly isTaken: (name: string) => boolean;
  readonly take: (name: string) => void;
}

/** Gives each applicant a name, in order. All first choices are served before any second choice can get in their way. */
export function allot(applicants: readonly Applicant[]): void {
  const refused: Applicant[] = [];
  for (const applicant of applicants) {
    if (applicant.isTaken(applicant.best)) refused.push(applicant);
    else applicant.take(applicant.best);
  }

  // Counting on from the last number keeps a thousand twins from trying a thousand names each.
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

import type { Fork, Siblings } from './segments';

interface Branch {
  /** The names that pass through here, and those of them that end here. */
  names: number;
  ends: number;
  readonly next: Map<string, Branch>;
}

/** Learns where the names of a project part from each other. Each name is given as its words. */
export function siblingsAmong(names: readonly (readonly string[])[]): Siblings {
  const root = newBranch();
  for (const words of names) {
    let branch = root;
    for (const word of words) {
      const next = branch.next.get(word) ?? newBranch();
      branch.next.set(word, next);
      next.names++;
      branch = next;
    }
    branch.ends++;
  }

  return (words) => {
    let branch: Branch | undefined = root;
    return words.map((word): Fork => {
      const before = branch;
      branch = branch?.next.get(word);
      if (before === undefined || before.names < 2) return 'none';
      return before.next.size > 1 || before.ends > 0 ? 'part' : 'alike';
    });
  };
}

function newBranch(): Branch {
  return { names: 0, ends: 0, next: new Map() };
}

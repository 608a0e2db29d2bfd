// A prefix tree of the words of a project's metric names, which shows where those names start to differ.

/** What the other names with the same start do at a word: there are `none`, they go on `alike`, or they `part`. */
export type Fork = 'none' | 'alike' | 'part';

/** The fork before each word of a name. */
export type Siblings = (words: readonly string[]) => readonly Fork[];

export interface Branch {
  /** The names that pass through here, and those of them that end here. */
  names: number;
  ends: number;
  readonly next: Map<string, Branch>;
}

/** Learns where the names of a project part from each other. Each name is given as its words. */
export function siblingsAmong(names: readonly (readonly string[])[]): Siblings {
  const root = treeOf(names);
  return (words) =>
    [root, ...walk(root, words)].slice(0, words.length).map((before): Fork => {
      if (before === undefined || before.names < 2) return 'none';
      return before.next.size > 1 || before.ends > 0 ? 'part' : 'alike';
    });
}

/** Returns a function that gives, for each word of a name, the branch of all names that start with those words. */
export function branchesAmong(
  names: readonly (readonly string[])[],
): (words: readonly string[]) => (Branch | undefined)[] {
  const root = treeOf(names);
  return (words) => walk(root, words);
}

function walk(root: Branch, words: readonly string[]): (Branch | undefined)[] {
  let branch: Branch | undefined = root;
  return words.map((word) => (branch = branch?.next.get(word)));
}

function treeOf(names: readonly (readonly string[])[]): Branch {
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
  return root;
}

function newBranch(): Branch {
  return { names: 0, ends: 0, next: new Map() };
}

import { remember } from '../../core/collections';
import type { Adaptation } from './adaptation';
import { type Hindrance, joinedWith } from './causes';
import type { Site, Subject } from './rename-targets';

/**
 * `add` writes the key `to` beside the subject; `remove` takes the subject away from beside `to`.
 * `follow` asks for no edit, and lets the subject change with the code that it shares with others.
 */
export interface Wish {
  readonly action: 'rename' | 'add' | 'remove' | 'follow';
  readonly to: string;
  /** A unit that leaves a name. */
  readonly unit?: string;
  /** Whether an adapter may translate the uses that cannot be edited. */
  readonly adapt?: boolean;
}

/** Sites that change together or not at all. */
export interface Task {
  readonly subject: Subject;
  readonly sites: readonly Site[];
  /** None for sites that stay as they are. */
  wish: Wish | undefined;
  /** Whether an adapter makes up for it if it fails. */
  readonly isOptional?: boolean;
}

/** What is still tried for each subject. A subject only ever steps down: from edited, to adapted, to blocked. */
export class Tasks {
  readonly adapted = new Map<Subject, readonly Hindrance[]>();
  readonly blocked = new Map<Subject, readonly Hindrance[]>();
  readonly #tasks = new Map<Subject, Task[]>();
  readonly #wishes: Map<Subject, Wish>;
  readonly #joined = new Map<Subject, (readonly Subject[])[]>();

  constructor(
    subjects: readonly Subject[],
    wishes: ReadonlyMap<Subject, Wish>,
    joined: readonly (readonly Subject[])[],
    private readonly adaptationOf: (subject: Subject) => Adaptation | undefined,
  ) {
    this.#wishes = new Map(wishes);
    for (const group of joined) for (const subject of group) remember(this.#joined, subject, () => []).push(group);
    for (const subject of subjects) {
      // Each run tries to finish the edits that an adapter stands in for.
      const { adaptedTo: to } = subject;
      if (to !== undefined) this.#wishes.set(subject, { action: 'rename', to, adapt: true });
      this.#tasks.set(subject, [{ subject, sites: subject.sites, wish: this.#wishes.get(subject) }]);
    }
    for (const subject of this.#wishes.keys()) {
      if (subject.hindrances.length > 0) this.#stepDown(subject, subject.hindrances);
    }
  }

  get all(): Task[] {
    return [...this.#tasks.values()].flat();
  }

  granted(subject: Subject): Wish | undefined {
    return this.blocked.has(subject) ? undefined : this.#wishes.get(subject);
  }

  /** What a subject becomes, if it does so at all its sites. */
  renamed(subject: Subject): string | undefined {
    const wish = this.adapted.has(subject) ? undefined : this.granted(subject);
    return wish?.action === 'rename' ? wish.to : undefined;
  }

  refuse(task: Task, hindrance: Hindrance): void {
    if (task.isOptional) task.wish = undefined;
    else if (this.#tasks.get(task.subject)?.includes(task)) this.#stepDown(task.subject, [hindrance]);
  }

  #stepDown(subject: Subject, hindrances: readonly Hindrance[]): void {
    const wish = this.granted(subject);
    const adaptation = wish?.adapt && !this.adapted.has(subject) ? this.adaptationOf(subject) : undefined;
    if (adaptation === undefined) return this.#block(subject, hindrances);

    const { parts, required } = adaptation;
    const tried = new Set([...parts.flat(), ...required]);
    const rest = { subject, sites: subject.sites.filter((site) => !tried.has(site)), wish: undefined };
    this.#tasks.set(subject, [
      rest,
      { subject, sites: required, wish },
      ...parts.map((sites) => ({ subject, sites, wish, isOptional: true })),
    ]);
    this.adapted.set(subject, hindrances);
  }

  #block(subject: Subject, hindrances: readonly Hindrance[]): void {
    this.adapted.delete(subject);
    this.blocked.set(subject, hindrances);
    this.#tasks.set(subject, [{ subject, sites: subject.sites, wish: undefined }]);
    for (const other of (this.#joined.get(subject) ?? []).flat()) {
      if (this.granted(other) !== undefined) this.#block(other, hindrances.slice(0, 1).map(joinedWith));
    }
  }
}

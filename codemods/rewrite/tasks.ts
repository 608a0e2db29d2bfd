// Keeps track of what is still tried for each name and key, while the rewriter refuses requests.

import { getOrInsert } from '../../core/collections';
import type { Adaptation } from './adaptation';
import { type RenameBlocker, joinedWith } from './causes';
import type { Site, RenameTarget } from './rename-targets';

/**
 * `add` writes the key `to` beside the target; `remove` takes the target away from beside `to`.
 * `follow` asks for no edit, and lets the target change with the code that it shares with others.
 */
export interface RequestedChange {
  readonly action: 'rename' | 'add' | 'remove' | 'follow';
  readonly to: string;
  /** A unit that leaves a name. */
  readonly unit?: string;
  /** Whether an adapter may translate the uses that cannot be edited. */
  readonly adapt?: boolean;
}

/** Sites that change together or not at all. */
export interface Task {
  readonly target: RenameTarget;
  readonly sites: readonly Site[];
  /** None for sites that stay as they are. */
  request: RequestedChange | undefined;
  /** Whether an adapter makes up for it if it fails. */
  readonly isOptional?: boolean;
}

/** What is still tried for each target. A target only ever steps down: from edited, to adapted, to blocked. */
export class Tasks {
  readonly adapted = new Map<RenameTarget, readonly RenameBlocker[]>();
  readonly blocked = new Map<RenameTarget, readonly RenameBlocker[]>();
  readonly #tasks = new Map<RenameTarget, Task[]>();
  readonly #requests: Map<RenameTarget, RequestedChange>;
  readonly #joined = new Map<RenameTarget, (readonly RenameTarget[])[]>();

  constructor(
    targets: readonly RenameTarget[],
    requests: ReadonlyMap<RenameTarget, RequestedChange>,
    joined: readonly (readonly RenameTarget[])[],
    private readonly adaptationOf: (target: RenameTarget) => Adaptation | undefined,
  ) {
    this.#requests = new Map(requests);
    for (const group of joined) for (const target of group) getOrInsert(this.#joined, target, () => []).push(group);
    for (const target of targets) {
      // Each run tries to finish the edits that an adapter stands in for.
      const { adaptedTo: to } = target;
      if (to !== undefined) this.#requests.set(target, { action: 'rename', to, adapt: true });
      this.#tasks.set(target, [{ target, sites: target.sites, request: this.#requests.get(target) }]);
    }
    for (const target of this.#requests.keys()) {
      if (target.blockers.length > 0) this.#stepDown(target, target.blockers);
    }
  }

  get all(): Task[] {
    return [...this.#tasks.values()].flat();
  }

  granted(target: RenameTarget): RequestedChange | undefined {
    return this.blocked.has(target) ? undefined : this.#requests.get(target);
  }

  refuse(task: Task, blocker: RenameBlocker): void {
    if (task.isOptional) task.request = undefined;
    else if (this.#tasks.get(task.target)?.includes(task)) this.#stepDown(task.target, [blocker]);
  }

  #stepDown(target: RenameTarget, blockers: readonly RenameBlocker[]): void {
    const request = this.granted(target);
    const adaptation = request?.adapt && !this.adapted.has(target) ? this.adaptationOf(target) : undefined;
    if (adaptation === undefined) return this.#block(target, blockers);

    const { parts, required } = adaptation;
    const tried = new Set([...parts.flat(), ...required]);
    const rest = { target, sites: target.sites.filter((site) => !tried.has(site)), request: undefined };
    this.#tasks.set(target, [
      rest,
      { target, sites: required, request },
      ...parts.map((sites) => ({ target, sites, request, isOptional: true })),
    ]);
    this.adapted.set(target, blockers);
  }

  #block(target: RenameTarget, blockers: readonly RenameBlocker[]): void {
    this.adapted.delete(target);
    this.blocked.set(target, blockers);
    this.#tasks.set(target, [{ target, sites: target.sites, request: undefined }]);
    for (const other of (this.#joined.get(target) ?? []).flat()) {
      if (this.granted(other) !== undefined) this.#block(other, blockers.slice(0, 1).map(joinedWith));
    }
  }
}

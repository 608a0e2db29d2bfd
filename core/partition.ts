/** A union-find structure: sets of items that can be joined. An item that was never joined is a set of its own. */
export class Partition<Item> {
  readonly #parents = new Map<Item, Item>();

  /** The member that stands for the whole set. */
  find(member: Item): Item {
    const path: Item[] = [];
    let top = member;
    for (let parent = this.#parents.get(top); parent !== undefined; parent = this.#parents.get(top)) {
      path.push(top);
      top = parent;
    }
    for (const step of path) this.#parents.set(step, top);
    return top;
  }

  join(members: readonly Item[]): void {
    const [top, ...others] = new Set(members.map((member) => this.find(member)));
    if (top !== undefined) for (const other of others) this.#parents.set(other, top);
  }
}

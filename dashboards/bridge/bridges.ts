import { quote } from '../../convention/quote';
import { applyEdits, type Edit } from '../../files/edits';
import type { Text } from '../documents/text';
import { Findings } from '../findings';
import type { Reading } from '../promql/reading';
import { bridgingsOf } from './build';
import { removalsOf, separated } from './edits';
import type { Former } from './former';

/** What a pass does about bridges. With `remove` it renames nothing. */
export type BridgeMode = 'keep' | 'add' | 'remove';

const IN_TEMPLATE = "a template's action is part of it";

/** Adds bridges to the queries of one pass, or takes them out. */
export class Bridges {
  /** The whole result of a pass that removes. */
  readonly removal = new Findings();

  constructor(
    readonly mode: BridgeMode,
    readonly former: Former,
    private readonly findings: Findings,
  ) {}

  /** Renames a query and bridges what can be. Returns whether it changed. */
  add(query: Text, reading: Reading): boolean {
    const edits = bridgingsOf(reading).flatMap(({ node, edits: added, obstacle }) => {
      const cause = obstacle ?? (query.canCopy(node.from, node.to) ? undefined : IN_TEMPLATE);
      if (cause !== undefined) this.listUnbridged(query.slice(node.from, node.to), cause);
      return cause === undefined ? added : [];
    });
    return edit(query, [...reading.edits, ...edits], this.findings);
  }

  /** Why the query cannot be bridged whole, if it cannot. */
  obstacleIn(reading: Reading): string | undefined {
    return bridgingsOf(reading).find(({ obstacle }) => obstacle !== undefined)?.obstacle;
  }

  /** The text of a query, renamed and bridged. */
  added(reading: Reading): string {
    const edits = [...reading.edits, ...bridgingsOf(reading).flatMap((bridging) => bridging.edits)];
    return applyEdits(reading.source, separated(reading.source, edits));
  }

  /** The text of a query without its bridges. */
  removed(reading: Reading): string {
    return applyEdits(reading.source, separated(reading.source, removalsOf(reading)));
  }

  /** Takes the bridges out of a query, and lists it if it then still reads something old. */
  remove(query: Text, reading: Reading): void {
    if (edit(query, removalsOf(reading), this.removal)) this.removal.rewritten.add(query);
    const name = reading.names.find(({ token, resolved }) => resolved && resolved.to !== token.value)?.token;
    const old = name ?? reading.edits[0];
    // The report says at the code that an old name stays for such a query.
    const isSent = reading.names.some(({ resolved }) => resolved?.metrics.some(({ sendsBoth }) => sendsBoth));
    if (old !== undefined && !isSent) this.listOld(query.slice(old.start, old.end));
  }

  /** `cause` completes "because". */
  listUnbridged(at: Text, cause: string): void {
    this.findings.list(at, `This was renamed without a bridge, because ${cause}. It no longer reads the old series.`);
  }

  listOld(name: Text): void {
    const remedy = 'If it is what remains of a bridge, take it out by hand; if not, run "--step switch"';
    this.removal.list(name, `The query still reads the old ${quote(name.value)}. ${remedy}.`);
  }
}

function edit(query: Text, edits: readonly Edit[], findings: Findings): boolean {
  const apart = separated(query.value, edits);
  for (const { start, end, text } of apart) findings.replace(query.slice(start, end), text);
  return apart.length > 0;
}

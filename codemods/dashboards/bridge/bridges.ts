import { quote } from '../../../core/quote';
import type { DocumentText } from '../documents/text';
import { Findings } from '../findings';
import { parsePromql } from '../promql/parse';
import type { QueryWalk } from '../promql/query-walk';
import type { QueriedMetric } from '../../search/queried-metric';
import { bridgingsOf } from './build';
import { edited, editQuery, removalsOf } from './edits';
import type { RenameLookup } from './rename-lookup';

// A bridge lets a query read both the old series and the new while a rename is deployed, and for as long as the old data
// is kept: `sum(calls)` becomes `sum(es_calls or calls)`. `build.ts` writes bridges, and `recognise.ts` finds them again.

/** What a pass does about bridges. With `remove` it renames nothing. */
export type BridgeMode = 'keep' | 'add' | 'remove';

const INVALID = 'it would not be valid PromQL with one';
export const IN_TEMPLATE = "a template's action is part of it";

/** Adds bridges to the queries of one pass, or takes them out. */
export class Bridges {
  /** What a pass with `remove` reports. Its other findings, which are those of a rename, are dropped. */
  readonly removal = new Findings();

  constructor(
    readonly mode: BridgeMode,
    readonly lookup: RenameLookup,
    private readonly findings: Findings,
  ) {}

  /** Renames a query and bridges what can be. Returns whether it changed. */
  add(query: DocumentText, reading: QueryWalk): boolean {
    const edits = bridgingsOf(reading).flatMap(({ node, edits: added, obstacle }) => {
      const cause = obstacle ?? (query.canCopy(node.from, node.to) ? undefined : IN_TEMPLATE);
      if (cause !== undefined) this.listUnbridged(query.slice(node.from, node.to), cause);
      return cause === undefined ? added : [];
    });
    const all = [...reading.edits, ...edits];
    const isValid = edits.length === 0 || parsePromql(edited(reading.source, all))?.isCut === false;
    if (isValid) return editQuery(query, all, this.findings);
    if (reading.keepsLabels) this.findings.leave(query, INVALID);
    else this.listUnbridged(query, INVALID);
    return !reading.keepsLabels && editQuery(query, reading.edits, this.findings);
  }

  /** Why the query cannot be bridged whole, if it cannot. */
  obstacleIn(reading: QueryWalk): string | undefined {
    return bridgingsOf(reading).find(({ obstacle }) => obstacle !== undefined)?.obstacle;
  }

  /** The text of a query, renamed and bridged. */
  added(reading: QueryWalk): string {
    const edits = [...reading.edits, ...bridgingsOf(reading).flatMap((bridging) => bridging.edits)];
    return edited(reading.source, edits);
  }

  /** The text of a query without its bridges. */
  removed(reading: QueryWalk): string {
    return edited(reading.source, removalsOf(reading));
  }

  /** Takes the bridges out of a query, and lists it if it then still reads something old. */
  remove(query: DocumentText, reading: QueryWalk): void {
    if (editQuery(query, removalsOf(reading), this.removal)) this.removal.rewritten.add(query);
    const name = reading.names.find(({ token, resolved }) => resolved && resolved.to !== token.value)?.token;
    const old = name ?? reading.edits[0];
    const metrics = reading.names.flatMap(({ resolved }) => resolved?.metrics ?? []);
    if (old !== undefined) this.listOld(query.slice(old.start, old.end), metrics);
  }

  /** `cause` completes "because". */
  listUnbridged(at: DocumentText, cause: string): void {
    this.findings.list(at, `This was renamed without a bridge, because ${cause}. It no longer reads the old series.`);
  }

  listOld(name: DocumentText, metrics: readonly QueriedMetric[]): void {
    // The report says at the code that an old name stays for such a query.
    if (metrics.some(({ sendsBoth }) => sendsBoth)) return;
    const remedy = 'If it is what remains of a bridge, take it out by hand; if not, run "--step switch"';
    this.removal.list(name, `The query still reads the old ${quote(name.value)}. ${remedy}.`);
  }
}

// What one rename would do to each node, including the nodes that it relies on as they are.

import type { ts } from '../../core/analysis/source/compiler';
import type { Edit } from '../../core/files/edits';
import type { Value } from '../../core/analysis/flow/graph';
import { type StringExpression, within } from '../../core/analysis/scan/text';
import type { Cause, RenameBlocker } from './causes';
import type { CopiedKey } from './copy';
import type { CopySite, Site } from './rename-targets';

/** What one target needs of one node: some edits, or none, if it relies on the node as it is. */
export interface NodeClaim {
  readonly node: ts.Node;
  readonly edits: readonly Edit[];
  /** The constant through which the node was reached. If the claim fails, the constant can be left and bypassed. */
  readonly constant?: Value;
  /** The node is a member of an object, and goes. */
  readonly removes?: true;
  /** The claim is for one key of a copy of the node, and for the keys that it is sent under. */
  readonly copied?: CopiedKey;
  readonly spellings?: readonly string[];
}

/** How a target would change. */
export class Proposal {
  readonly claims: NodeClaim[] = [];
  /** References that would no longer be there. */
  readonly dropped: ts.Node[] = [];
  blocker: RenameBlocker | undefined;

  constructor(
    /** The metric's name as it is now, if that is the target. None for a key. */
    readonly name: string | undefined,
  ) {}

  edit(node: ts.Node, edit: Edit, constant?: Value): void {
    this.claims.push({ node, edits: [edit], constant });
  }

  keep(text: StringExpression): void {
    for (const { node } of within(text)) this.claims.push({ node, edits: [] });
  }

  /** Claims, as they are, those of the nodes that have no claim yet. */
  keepUnclaimed(nodes: readonly ts.Node[]): void {
    const claimed = new Set(this.claims.map(({ node }) => node));
    for (const node of nodes) if (!claimed.has(node)) this.claims.push({ node, edits: [] });
  }

  keepSite(site: Site): void {
    if (site.form === 'property') this.claims.push({ node: site.node, edits: [] });
    else if (site.form === 'copy') this.copy(site, undefined);
    else this.keep(site.text);
  }

  /** Without `spellings`, the key stays as it is in the copy too. */
  copy({ node, copied, original }: CopySite, spellings: readonly string[] | undefined): void {
    this.keepSite(original);
    this.claims.push({ node, edits: [], copied, spellings });
  }

  block(node: ts.Node, cause: Cause): void {
    this.blocker ??= { ...cause, node };
  }
}

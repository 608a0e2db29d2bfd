// Edits for a migration in steps: `{ queue }` becomes `{ queue, es_queue_name: queue }`, and later loses the old key.

import { ts } from '../../core/analysis/source/compiler';
import { isAccess, isTransparent, keyText } from '../../core/analysis/source/syntax';
import { CAUSES } from './causes';
import { insertAfter } from './lists';
import type { Proposal } from './proposal';
import type { Site, RenameTarget } from './rename-targets';
import { propertyName } from './tokens';

type ObjectMember = ts.PropertyAssignment | ts.ShorthandPropertyAssignment;

/** Whether a second key can be written beside each use of this one, without evaluating anything twice. */
export function canTakeSecondKey({ sites }: RenameTarget): boolean {
  return sites.every((site) => {
    const member = memberAt(site);
    return site.form === 'copy' || (member !== undefined && isPlain(valueOf(member)));
  });
}

export function addSecondKey({ sites, current }: RenameTarget, key: string, proposal: Proposal): void {
  for (const site of sites) {
    if (site.form === 'copy') proposal.copy(site, [current, key]);
    const member = memberAt(site);
    if (member === undefined) continue;
    proposal.keepSite(site);
    proposal.edit(member, insertAfter(member, `${propertyName(key, member)}: ${valueOf(member).getText()}`));
  }
}

/** Removes a key that stands, with the same value, beside `key` in every use. */
export function removeFirstKey({ sites }: RenameTarget, key: string, proposal: Proposal): void {
  for (const site of sites) {
    const member = memberAt(site);
    const twin = member?.parent.properties.find(({ name }) => keyText(name) === key);
    if (
      member === undefined ||
      twin === undefined ||
      !isMember(twin) ||
      valueOf(twin).getText() !== valueOf(member).getText()
    ) {
      return proposal.block(site.node, CAUSES.wouldMerge);
    }
    proposal.claims.push({ node: member, edits: [], removes: true });
    if (site.form === 'text') proposal.dropped.push(site.node);
  }
}

/** Claims each site as it is, and that no key is added beside it or taken away. */
export function keepEverywhere(sites: readonly Site[], proposal: Proposal): void {
  for (const site of sites) {
    const member = memberAt(site);
    proposal.keepSite(site);
    if (member !== undefined) proposal.claims.push({ node: member, edits: [] });
  }
}

/** The member of an object literal whose name a site is. */
function memberAt({ form, node }: Site): ObjectMember | undefined {
  if (form === 'copy') return undefined;
  const name = ts.isComputedPropertyName(node.parent) ? node.parent : node;
  return isMember(name.parent) && name.parent.name === name ? name.parent : undefined;
}

function isMember(node: ts.Node): node is ObjectMember {
  return ts.isPropertyAssignment(node) || ts.isShorthandPropertyAssignment(node);
}

function valueOf(member: ObjectMember): ts.Expression {
  return ts.isPropertyAssignment(member) ? member.initializer : member.name;
}

/** Whether an expression only reads. */
function isPlain(node: ts.Node): boolean {
  if (ts.isCallExpression(node)) return node.expression.getText() === 'String' && node.arguments.every(isPlain);
  if (ts.isBinaryExpression(node)) {
    const { kind } = node.operatorToken;
    return (
      (kind < ts.SyntaxKind.FirstAssignment || kind > ts.SyntaxKind.LastAssignment) &&
      isPlain(node.left) &&
      isPlain(node.right)
    );
  }
  if (isTransparent(node)) return !ts.isAwaitExpression(node) && isPlain(node.expression);
  const combines = [isAccess, ts.isConditionalExpression, ts.isTemplateExpression, ts.isTemplateSpan];
  if (combines.some((is) => is(node))) return ts.forEachChild(node, (child) => !isPlain(child)) !== true;
  return ts.isToken(node);
}

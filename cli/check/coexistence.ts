// Whether two declarations can both run. The linter answers the same question in `eslint-plugin/metrics/coexistence.ts`.

import type { MetricDeclaration } from '../../core/analysis/scan/metric-declaration';
import { ts } from '../../core/analysis/source/compiler';
import {
  argumentsOf,
  type Call,
  choicesOf,
  forEachDescendant,
  isWithin,
  methodCall,
} from '../../core/analysis/source/syntax';
import { getOrInsert } from '../../core/collections';
import { RELEASING_METHODS } from '../../core/rules/records';
import type { Coexistence } from '../../core/rules/model';

/** For each function, where its calls such as `close()` end. */
const releases = new WeakMap<ts.Node, number[]>();

export function coexistenceOf(a: MetricDeclaration, b: MetricDeclaration): Coexistence {
  // Both may come from one call of a helper, and part ways only inside it.
  const [ownOfA, ownOfB] = [
    a.calls.findLast((call) => !b.calls.includes(call)),
    b.calls.findLast((call) => !a.calls.includes(call)),
  ];
  if (ownOfA === undefined || ownOfB === undefined || ownOfA.getSourceFile() !== ownOfB.getSourceFile())
    return 'possible';

  const [first, second] = ownOfA.pos < ownOfB.pos ? [ownOfA, ownOfB] : [ownOfB, ownOfA];
  if (areAlternatives(first, second)) return 'never';
  const body = enclosingBody(first);
  if (body !== enclosingBody(second)) return 'possible';
  if (isReleasedBetween(body, first, second)) return 'never';

  const areDirect = ownOfA === a.calls[0] && ownOfB === b.calls[0] && !isGuarded(second, first);
  return areDirect && registryOf(a) !== undefined && registryOf(a) === registryOf(b) ? 'same-registry' : 'possible';
}

function enclosingBody(call: Call): ts.Node {
  return ts.findAncestor(call, ts.isFunctionLike) ?? call.getSourceFile();
}

/** Whether they stand in different branches of one `if`, `?:`, `switch` or `try`, or the first one's `if` returns. */
function areAlternatives(first: Call, second: Call): boolean {
  let branch: ts.Node = first;
  while (!isWithin(second, branch.parent)) branch = branch.parent;
  const fork = branch.parent;
  if (ts.isIfStatement(fork)) return branch !== fork.expression;
  if (ts.isConditionalExpression(fork)) return branch !== fork.condition;
  if (ts.isCaseBlock(fork) || ts.isTryStatement(fork)) return true;

  if (!ts.isIfStatement(branch) || !isWithin(first, branch.thenStatement)) return false;
  const last = ts.isBlock(branch.thenStatement) ? branch.thenStatement.statements.at(-1) : branch.thenStatement;
  return last !== undefined && ts.isReturnStatement(last);
}

function isReleasedBetween(body: ts.Node, first: Call, second: Call): boolean {
  const ends = getOrInsert(releases, body, () => {
    const found: number[] = [];
    forEachDescendant(body, (node) => {
      if (ts.isCallExpression(node) && RELEASING_METHODS.includes(methodCall(node)?.method ?? '')) found.push(node.end);
    });
    return found;
  });
  return ends.some((end) => end > first.end && end <= second.pos);
}

/** Whether the second call has a condition of its own, as in `register.getSingleMetric(name) ?? new Counter(…)`. */
function isGuarded(second: Call, first: Call): boolean {
  const guard = ts.findAncestor(
    second,
    (node) => ts.isIfStatement(node) || ts.isTryStatement(node) || choicesOf(node) !== undefined,
  );
  return guard !== undefined && !isWithin(first, guard);
}

/** The code that names the registry, which is empty for prom-client's global one. Absent for `registers: []`. */
function registryOf({ calls: [call], shape, resolver }: MetricDeclaration): string | undefined {
  if (!ts.isNewExpression(call))
    return (shape.name.argument > 0 ? argumentsOf(call)[0] : methodCall(call)?.receiver)?.getText();
  const { expressions, open } = resolver.isolated().at(call, { argument: shape.name.argument, property: 'registers' });
  const code = expressions.map((registers) => registers.getText()).join();
  return open || /^\[\s*\]$|\(/.test(code) ? undefined : code;
}

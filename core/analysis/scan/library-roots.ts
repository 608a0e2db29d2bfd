// A library's registry may have a root of its own, under which the metrics that are registered on it are judged:
//
//   createLibraryRegistry({ name: 'pump', convention: { root: 'pump' } }).registerLongCounter('pump.cycles.total', …)

import { LIBRARIES } from '../../libraries/table';
import type { Flow } from '../flow/flow';
import { External, Value } from '../flow/graph';
import { argumentsOf, type Call, methodCall } from '../source/syntax';
import type { Analysis } from './analysis';
import { ResolvedExpressions } from './call-context';

class OwnRoot extends Value {
  constructor(readonly root: string) {
    super('marker');
  }
}

/** Marks each such registry in the flow graph. One whose root is not written out is left to the configuration file. */
export function markOwnRoots(analysis: Analysis): void {
  const { flow } = analysis;
  const factories = Object.values(LIBRARIES).flatMap(({ ownConvention }) => ownConvention ?? []);
  for (const { node, result, callee } of flow.calls.values()) {
    const exported = callee.values.find((value) => value instanceof External)?.name;
    const factory = factories.find(({ call }) => call === exported);
    if (factory === undefined) continue;
    const resolver = analysis.newResolver().isolated();
    const roots = resolver
      .at(node, factory.place)
      .expressions.map((convention) => resolver.property(convention, 'root'));
    const root = analysis.textsBy(resolver).only(ResolvedExpressions.merge(roots));
    if (root !== undefined) flow.add(result, new OwnRoot(root));
  }
  flow.solve();
}

/** The root of the registry that a call is made on, if that has its own. */
export function ownRootAt(call: Call, flow: Flow): string | undefined {
  const registry = methodCall(call)?.receiver;
  const candidates = [registry, argumentsOf(call)[0]].flatMap((node) =>
    node === undefined ? [] : flow.cellOf(node).values,
  );
  return candidates.find((value) => value instanceof OwnRoot)?.root;
}

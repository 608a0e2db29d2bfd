// Pairs instruments with attributes where one recording serves several callers:
//
//   const count = (counter, labels) => counter.inc(labels);
//   count(jobs, { queue });    // `queue` belongs to `jobs` alone
//   count(mails, { domain });

import { ts } from '../source/compiler';
import { unwrap } from '../source/syntax';
import type { Analysis } from './analysis';
import type { MetricDeclaration } from './metric-declaration';
import { TableRow } from './call-context';
import { KeyCollector } from './keys';
import { Narrowing } from './narrowing';
import type { Resolver } from './resolver';

/** A metric that a call records to, and the call context in which it does. */
export interface RecordingTarget {
  readonly metric: MetricDeclaration;
  readonly resolver: Resolver;
  /** Whether it may just as well record to another instrument, one that cannot be traced. */
  readonly isDoubtful?: boolean;
  /** Whether it is in an unused helper such as `count(name, labels)`, whose unknown attributes then block nothing. */
  readonly isUnused?: boolean;
}

export class RecordingTargets {
  readonly #narrowing: Narrowing;

  constructor(private readonly analysis: Analysis) {
    this.#narrowing = new Narrowing(analysis);
  }

  /** `candidates` are all the metrics that the flow brings to `receiver`. */
  of(
    candidates: readonly MetricDeclaration[],
    receiver: ts.Expression,
    attributes: ts.Expression | undefined,
  ): RecordingTarget[] {
    const isHandedIn = ts.isIdentifier(unwrap(receiver));
    const during = (resolver: Resolver, possible: readonly MetricDeclaration[]): RecordingTarget[] => {
      const { values, open } = resolver.values(receiver);
      // A receiver that is itself a parameter may well be given from outside.
      const isFromOutside = resolver.isInUnusedCode;
      const givenBy = isHandedIn ? resolver.refine(receiver).helper : undefined;
      if (givenBy?.handedOut || (open && isHandedIn && !values.some(({ kind }) => kind === 'marker'))) {
        return possible.map((metric) => ({ metric, resolver, isDoubtful: true }));
      }
      const metrics = this.#narrowing.apply(possible, receiver, resolver);
      const isUnused = resolver.isInUnusedCode && !isFromOutside;
      const here = metrics.map((metric) => ({ metric, resolver: resolver.after(metric.resolver), isUnused }));
      if (givenBy === undefined && metrics.length < 2) return here;

      if (attributes !== undefined) new KeyCollector(resolver.untracked(), this.analysis).addObject(attributes);
      const { helper, contexts } = resolver.refine(receiver);
      const refined = contexts.flatMap(({ resolver: next, frame }) =>
        during(next, frame instanceof TableRow ? metrics : this.#narrowing.byCallee(metrics, frame, next)),
      );
      return contexts.length === 0 || helper?.hasOtherCallers ? [...refined, ...here] : refined;
    };
    return during(this.analysis.newResolver(), candidates);
  }
}

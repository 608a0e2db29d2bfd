import { ts } from '../source/compiler';
import { unwrap } from '../source/syntax';
import type { Analysis } from './analysis';
import type { MetricDeclaration } from './metric-declaration';
import { TableRow } from './call-context';
import { KeyCollector } from './keys';
import { Narrowing } from './narrowing';
import type { Resolver } from './resolver';

/** A metric that a call records to, and the call context at which it does. */
export interface RecordingTarget {
  readonly metric: MetricDeclaration;
  readonly resolver: Resolver;
  /** Whether it may just as well record to another instrument, one that cannot be traced. */
  readonly isDoubtful?: boolean;
  /** Whether it is in a helper that is told which metric is meant, and that nothing calls. */
  readonly isUnused?: boolean;
}

/** Pairs, where a recording stands in a helper, each caller's instrument with that caller's attributes. */
export class RecordingTargets {
  readonly #narrowing: Narrowing;

  constructor(private readonly analysis: Analysis) {
    this.#narrowing = new Narrowing(analysis);
  }

  /** `candidates` are all the metrics that the flow brings to `holder`. */
  of(
    candidates: readonly MetricDeclaration[],
    holder: ts.Expression,
    attributes: ts.Expression | undefined,
  ): RecordingTarget[] {
    const isHandedIn = ts.isIdentifier(unwrap(holder));
    const during = (resolver: Resolver, possible: readonly MetricDeclaration[]): RecordingTarget[] => {
      const { values, open } = resolver.values(holder);
      // A holder that is itself a parameter may well be given from outside.
      const isFromOutside = resolver.isInUnusedCode;
      const givenBy = isHandedIn ? resolver.refine(holder).helper : undefined;
      if (givenBy?.handedOut || (open && isHandedIn && !values.some(({ kind }) => kind === 'marker'))) {
        return possible.map((metric) => ({ metric, resolver, isDoubtful: true }));
      }
      const metrics = this.#narrowing.apply(possible, holder, resolver);
      const isUnused = resolver.isInUnusedCode && !isFromOutside;
      const here = metrics.map((metric) => ({ metric, resolver: resolver.after(metric.resolver), isUnused }));
      if (givenBy === undefined && metrics.length < 2) return here;

      if (attributes !== undefined) new KeyCollector(resolver.untracked(), this.analysis).addObject(attributes);
      const { helper, contexts } = resolver.refine(holder);
      const refined = contexts.flatMap(({ resolver: next, frame }) =>
        during(next, frame instanceof TableRow ? metrics : this.#narrowing.byCallee(metrics, frame, next)),
      );
      return contexts.length === 0 || helper?.hasOtherCallers ? [...refined, ...here] : refined;
    };
    return during(this.analysis.newResolver(), candidates);
  }
}

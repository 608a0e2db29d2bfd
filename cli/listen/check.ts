import type { Convention } from '../../core/convention/config';
import { checkMetricName } from '../../core/convention/metric-name';
import { MetricIndex } from '../../core/rules/metric-index';
import type { MetricRecord } from '../../core/rules/model';
import { enforce, type Finding, isError } from '../check/finding';
import { applyRules } from '../check/rules';
import type { ReceivedBatch, ReceivedMetric } from './receiver/received';
import { Allowance, fingerprint, keepable } from './memory';

/** OpenTelemetry's mark on the series that takes the values past a cardinality limit. */
const OVERFLOW_KEY = 'otel.metric.overflow';

/** This package's name, which its registry gives as `telemetry.sdk.name` and as the scope of its own metrics. */
const REGISTRY = 'es-metrics';

/** The scopes of OpenTelemetry's own instrumentations, as JavaScript, Java, Python, .NET and Go spell them. */
const INSTRUMENTATION = /^(?:@opentelemetry\/|(?:io\.)?opentelemetry\.|go\.opentelemetry\.io\/)/i;

const MAX_FINDINGS = 10_000;
const MAX_DEFINITIONS = 10_000;
const MAX_REMEMBERED_NAMES = 100_000;

/** Checks traffic against the convention, in bounded memory. Resource attributes are left alone. */
export class LiveCheck {
  readonly #findings = new Map<string, Finding>();
  readonly #room = new Allowance(MAX_FINDINGS);
  readonly #checked = new Set<string>();
  readonly #earlier = new MetricIndex();
  readonly #definitions = new Allowance(MAX_DEFINITIONS);
  #failed = false;

  constructor(
    private readonly convention: Convention,
    private readonly enforced: readonly string[] = [],
  ) {}

  /** Whether there was an error, even one for which `findings` had no room. */
  get failed(): boolean {
    return this.#failed;
  }

  get findings(): Finding[] {
    return [...this.#findings.values()];
  }

  /** False if there were more findings than are kept. */
  get isComplete(): boolean {
    return !this.#room.isExceeded;
  }

  /** Checks a batch, and returns the findings that are new. */
  add(batch: ReceivedBatch): Finding[] {
    const news: Finding[] = [];
    for (const finding of this.#check(batch)) {
      this.#failed ||= isError(finding);
      if (this.#findings.has(finding.message)) continue;
      if (this.#room.take()) {
        this.#findings.set(finding.message, finding);
        news.push(finding);
      } else if (this.#failed) break;
    }
    return news;
  }

  *#check({ resource, metrics }: ReceivedBatch): Generator<Finding> {
    const isFromRegistry = resource['telemetry.sdk.name'] === REGISTRY;
    for (const metric of metrics.filter((each) => !this.#isOfLibrary(each, isFromRegistry))) {
      const record = this.#recordOf(metric);
      const { name, kind, valueType, unit, description, convention, spelling } = record;
      if (this.#isNew(name, kind, valueType, unit, description)) {
        yield* this.#apply(record);
        if (this.#definitions.take()) this.#earlier.add(record);
      }
      const keys = new Set(metric.points.flatMap(({ attributes }) => Object.keys(attributes).map(keepable)));
      for (const key of keys) {
        if (key === OVERFLOW_KEY || !this.#isNew(name, key)) continue;
        const attributes = [{ key, keyRole: 'current' } as const];
        yield* this.#apply({ name, nameRole: 'reference', prefixed: false, convention, spelling, kind, attributes });
      }
    }
  }

  /** As in the registry, a library keeps its own names unless they are under the root. */
  #isOfLibrary({ name, scope = '' }: ReceivedMetric, isFromRegistry: boolean): boolean {
    if (name.startsWith(`${this.convention.root}.`)) return false;
    return isFromRegistry ? scope !== REGISTRY : INSTRUMENTATION.test(scope);
  }

  #recordOf({ name, kind, valueType, unit, description }: ReceivedMetric): MetricRecord {
    const { convention } = this;
    // Traffic does not say which names are old ones, so the skip list has to.
    const isOld = checkMetricName(keepable(name), convention).status === 'skip-listed';
    return {
      name: keepable(name),
      nameRole: isOld ? 'legacy' : 'current',
      prefixed: false,
      spelling: 'dotted',
      convention,
      kind,
      valueType,
      unit: keepable(unit),
      description: keepable(description),
      attributes: [],
    };
  }

  #apply(record: MetricRecord): Finding[] {
    return applyRules(record, this.#earlier, this.enforced).map(({ finding }) => enforce(finding, this.enforced));
  }

  /** Once the set is full, whatever is not in it counts as new each time. */
  #isNew(...parts: unknown[]): boolean {
    const id = fingerprint(JSON.stringify(parts));
    if (this.#checked.has(id)) return false;
    if (this.#checked.size < MAX_REMEMBERED_NAMES) this.#checked.add(id);
    return true;
  }
}

import { getOrInsert } from '../collections';
import { NameHierarchy } from '../convention/hierarchy';
import { MAX_SEGMENTS } from '../convention/limits';
import { escapedMetricName } from '../convention/prometheus';
import type { Coexistence, EarlierMetrics, MetricRecord, NamedRecord } from './model';
import { declaresName } from './records';

/** A metric is compared with this many namesakes at most, so that a StatsD name at thousands of calls stays cheap. */
const MAX_NAMESAKES = 20;

/** The metrics that have been checked so far. Check a record first, and add it afterwards. */
export class MetricIndex<Metric extends MetricRecord = MetricRecord> implements EarlierMetrics {
  readonly #byPrometheusName = new Map<string, NamedRecord[]>();
  readonly #hierarchy = new NameHierarchy();

  constructor(private readonly relate: (a: Metric, b: Metric) => Coexistence = () => 'possible') {}

  /** A rule asks only about records that it was given. */
  coexistence(a: MetricRecord, b: MetricRecord): Coexistence {
    return this.relate(a as Metric, b as Metric);
  }

  add(metric: Metric): void {
    // Two run-time prefixes may differ, and then so do the names.
    if (!declaresName(metric) || metric.prefixed) return;
    const { name, spelling } = metric;
    const namesakes = getOrInsert(this.#byPrometheusName, escapedMetricName(name), () => []);
    if (namesakes.length < MAX_NAMESAKES) namesakes.push(metric);
    // The hierarchy keeps each prefix of a name. A name with more segments than this is an error already.
    if (spelling === 'dotted' && name.split('.').length <= 2 * MAX_SEGMENTS) this.#hierarchy.add(name);
  }

  namesakesOf(metric: NamedRecord): NamedRecord[] {
    return this.#beside(metric, metric.name);
  }

  nestingOf(metric: NamedRecord): ReturnType<EarlierMetrics['nestingOf']> {
    const nesting = metric.spelling === 'dotted' ? this.#hierarchy.nesting(metric.name) : undefined;
    if (nesting === undefined) return undefined;
    const other = this.#beside(metric, nesting.other).find(({ name }) => name === nesting.other);
    return other && { other, cause: nesting.cause };
  }

  #beside(metric: NamedRecord, name: string): NamedRecord[] {
    const namesakes = metric.prefixed ? undefined : this.#byPrometheusName.get(escapedMetricName(name));
    return (namesakes ?? []).filter((other) => this.coexistence(other, metric) !== 'never');
  }
}

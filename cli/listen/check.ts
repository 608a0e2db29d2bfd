import type { CatalogDefinition } from '../../core/analysis/catalog/definition';
import { definitionDifference } from '../../core/convention/definition';
import { type Finding, isError } from '../check/finding';
import { keyFindings, nameFindings } from '../check/names';
import type { Convention } from '../../core/convention/config';
import { NameHierarchy, type Nesting } from '../../core/convention/hierarchy';
import { MAX_SEGMENTS } from '../../core/convention/limits';
import { checkMetricName } from '../../core/convention/metric-name';
import { quote } from '../../core/quote';
import type { ReceivedBatch, ReceivedMetric } from './receiver/received';
import { Allowance, fingerprint, keepable } from './memory';

/** OpenTelemetry's mark on the series that takes the values past a cardinality limit. */
const OVERFLOW_KEY = 'otel.metric.overflow';

const MAX_FINDINGS = 10_000;
const MAX_DEFINITIONS = 10_000;
const MAX_REMEMBERED_NAMES = 100_000;

/** Holds traffic to the convention, in bounded memory. Resource attributes are OpenTelemetry's, and are left alone. */
export class LiveCheck {
  readonly #findings = new Map<string, Finding>();
  readonly #room = new Allowance(MAX_FINDINGS);
  readonly #checked = new Set<string>();
  readonly #definitions = new Map<string, CatalogDefinition>();
  readonly #hierarchy = new NameHierarchy();
  #failed = false;

  constructor(private readonly convention: Convention) {}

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
  add({ metrics }: ReceivedBatch): Finding[] {
    const news: Finding[] = [];
    for (const finding of this.#check(metrics)) {
      this.#failed ||= isError(finding);
      if (this.#findings.has(finding.message)) continue;
      if (this.#room.take()) {
        this.#findings.set(finding.message, finding);
        news.push(finding);
      } else if (this.#failed) break;
    }
    return news;
  }

  *#check(metrics: readonly ReceivedMetric[]): Generator<Finding> {
    const { convention } = this;
    for (const { kind, valueType, points, ...texts } of metrics) {
      const [name, unit] = [keepable(texts.name), keepable(texts.unit)];
      if (this.#isNew(name, kind, unit, valueType)) {
        yield* nameFindings({ name, kind, unit, spelling: 'dotted', convention, prefixed: false });
        yield* this.#clashes(name, { kind, valueType, unit });
      }
      for (const key of new Set(points.flatMap(({ attributes }) => Object.keys(attributes).map(keepable)))) {
        if (key !== OVERFLOW_KEY && this.#isNew(name, key)) yield* keyFindings(key, name, convention);
      }
    }
  }

  *#clashes(name: string, definition: CatalogDefinition): Generator<Finding> {
    const first = this.#definitions.get(name);
    if (first === undefined) {
      const nesting = this.#hierarchy.nesting(name);
      if (nesting) yield this.#nestingFinding(name, nesting);
      this.#define(name, definition);
      return;
    }
    // A metric may come without points, and so without a type of number, before it comes with them.
    this.#definitions.set(name, { ...first, valueType: first.valueType ?? definition.valueType });
    const difference = definitionDifference(definition, first);
    if (difference === undefined) return;
    const [now, before] = difference;
    const message = `${quote(name)} ${now} now, but ${before} earlier. Make its senders agree, or rename one.`;
    yield { rule: 'conflicting-definitions', severity: 'error', message, metric: name };
  }

  #define(name: string, definition: CatalogDefinition): void {
    if (this.#definitions.size >= MAX_DEFINITIONS) return;
    this.#definitions.set(name, definition);
    // The hierarchy keeps each prefix of a name. One with more segments than this is an error already.
    if (name.split('.').length <= 2 * MAX_SEGMENTS) this.#hierarchy.add(name);
  }

  /** While a name is migrated, its old form may well lie above the new one. */
  #nestingFinding(name: string, { id, cause, other }: Nesting): Finding {
    const isLeaving = [name, other].some((each) => checkMetricName(each, this.convention).status === 'skip-listed');
    return { rule: id, severity: isLeaving ? 'advice' : 'error', message: `${cause} Rename one.`, metric: name };
  }

  /** What there is no room to remember is checked again each time. */
  #isNew(...parts: unknown[]): boolean {
    const id = fingerprint(JSON.stringify(parts));
    if (this.#checked.has(id)) return false;
    if (this.#checked.size < MAX_REMEMBERED_NAMES) this.#checked.add(id);
    return true;
  }
}

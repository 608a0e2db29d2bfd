import { getOrInsert } from '../../core/collections';
import { quote } from '../../core/quote';
import { toList } from '../api/attribute-value';
import type { CollectedMetric } from '../collection/metric';
import { type Definition, isFromProvider, isMonotonic, scrapedName } from '../instruments/definition';
import { PACKAGE } from '../version';
import { isAddedUp, WORKER_LABEL } from './cluster-totals';
import { LabelWriter } from './labels';
import { added, type Family, type SampledFamily, toSample } from './samples';
import { linesOf, TARGET_INFO, type TextFormat } from './text';

const SCOPE_LABELS = ['otel_scope_name', 'otel_scope_version'];

const SUFFIXES: Partial<Record<Family['type'], string[]>> = {
  histogram: ['_bucket', '_sum', '_count'],
  summary: ['_sum', '_count'],
};

/** The format allows a name only once, so the instruments of several scopes stand under one heading. */
interface FamilyInProgress {
  readonly family: SampledFamily;
  /** The metric that it was made for. */
  readonly first: Pick<CollectedMetric, 'name' | 'definition'>;
  /** The format in which its series are written as they come. Undefined if they are gathered in `family.samples`. */
  readonly format: TextFormat | undefined;
  readonly written: Buffer[];
  readonly membersByScope: Map<string, FamilyMember>;
}

interface FamilyMember {
  readonly definition: Definition;
  readonly name: string;
  readonly labels: LabelWriter;
}

/**
 * Sorts one reading of a registry into families. Writing each series as it comes takes half the time of gathering them,
 * but is wrong if two share a line, as `200` and `'200'` do. So a family is gathered once that has been seen.
 */
export class Exposition {
  /** Whether a family that was written had to be gathered. The next exposition will do so. */
  isInDoubt = false;
  private readonly byName = new Map<string, FamilyInProgress>();
  /** A histogram `wait` is here under `wait_count` too. */
  private readonly bySeriesName = new Map<string, FamilyInProgress>();

  constructor(
    /** For a cluster, all is gathered. */
    private readonly format: TextFormat | 'cluster',
    /** The names of the families to gather. It grows. */
    private readonly gathered: Set<string>,
    private readonly warn: (message: string) => void,
  ) {}

  add(metric: CollectedMetric): void {
    const scope = scopeLabels(metric);
    const inProgress = this.familyFor(metric);
    const member = inProgress && this.memberFor(metric, inProgress, scope);
    if (inProgress === undefined || member === undefined) return;

    const { family, format, written } = inProgress;
    const { definition } = metric;
    let text = '';
    for (const point of metric.points) {
      const own = member.labels.write(point.attributes);
      const labels = own && scope ? `${own},${scope}` : own || scope;
      const sample = toSample(point);
      if (format !== undefined) {
        text += linesOf(family, labels, sample, format);
        continue;
      }
      const before = definition.kind === 'gauge' ? undefined : family.samples.get(labels);
      family.samples.set(labels, before === undefined ? sample : added(before, sample));
    }
    if (format === undefined) return;
    written.push(Buffer.from(text));
    if (!member.labels.mayHaveRepeated && member.definition === definition) return;
    this.gathered.add(family.name);
    this.isInDoubt = true;
  }

  /** Each has either samples or written text. */
  families(): (SampledFamily & { readonly written: readonly Buffer[] })[] {
    return [...this.byName.values()].map(({ family, written }) => ({ ...family, written }));
  }

  /** Undefined if another kind of metric has the name. */
  private familyFor(metric: CollectedMetric): FamilyInProgress | undefined {
    const { description: help, buckets } = metric.definition;
    const name = scrapedName(metric.name, metric.definition);
    const type = typeOf(metric.definition);
    const isExponential = buckets === 'exponential';
    const names = [name, ...(SUFFIXES[type] ?? []).map((suffix) => name + suffix)];
    if (name === TARGET_INFO) return this.leaveOut(metric, TARGET_INFO);

    const found = this.byName.get(name);
    if (found !== undefined) return found.family.type === type ? found : this.leaveOut(metric, found.first.name);
    // A Prometheus client serves a counter `wait_count` beside a histogram `wait`, so its users must not lose either.
    const rival = names
      .flatMap((taken) => this.bySeriesName.get(taken)?.first ?? [])
      .find((other) => !isFromClient(other) || !isFromClient(metric));
    if (rival !== undefined) return this.leaveOut(metric, rival.name);

    const inProgress: FamilyInProgress = {
      family: { name, type, help, isExponential, samples: new Map() },
      first: metric,
      format: this.format === 'cluster' || isExponential || this.gathered.has(name) ? undefined : this.format,
      written: [],
      membersByScope: new Map(),
    };
    this.byName.set(name, inProgress);
    for (const taken of names) this.bySeriesName.set(taken, inProgress);
    return inProgress;
  }

  /** Undefined if another metric of the scope has the name. */
  private memberFor(
    metric: CollectedMetric,
    { family, membersByScope }: FamilyInProgress,
    scope: string,
  ): FamilyMember | undefined {
    const { definition, name } = metric;
    const member = getOrInsert(membersByScope, scope, () => {
      const reserved = [
        ...(family.type === 'histogram' ? ['le'] : []),
        ...(scope === '' ? [] : SCOPE_LABELS),
        ...(this.format === 'cluster' && !isAddedUp(family) ? [WORKER_LABEL] : []),
      ];
      return { definition, name, labels: new LabelWriter(reserved) };
    });
    // A legacy name that is spelled like the new one needs no copy: the new one has the old keys too.
    if (member.definition.legacy === definition.legacy) return member.name === name ? member : undefined;
    // A library may create one name twice, with two units or value types. Their series are added up.
    const isDuplicate = member.name === name && isFromProvider(definition) && isFromProvider(member.definition);
    return isDuplicate ? member : this.leaveOut(metric, member.name);
  }

  private leaveOut({ name }: CollectedMetric, other: string): undefined {
    this.warn(
      `${quote(name)} is left out of scrapes: in Prometheus, its name clashes with ${quote(other)}. Rename one.`,
    );
  }
}

function isFromClient({ definition }: Pick<CollectedMetric, 'definition'>): boolean {
  return definition.origin === 'prometheus-client';
}

function typeOf(definition: Definition): Family['type'] {
  if (definition.kind === 'histogram') return definition.isSummary ? 'summary' : 'histogram';
  return isMonotonic(definition) ? 'counter' : 'gauge';
}

/** A Prometheus client's metric gets none, so that it keeps the very series that the client would serve. */
function scopeLabels(metric: CollectedMetric): string {
  const { scope } = metric;
  if (scope === PACKAGE || isFromClient(metric)) return '';
  return new LabelWriter().write(toList({ otel_scope_name: scope.name, otel_scope_version: scope.version ?? '' }));
}

import { getOrInsert } from '../../core/collections';
import { escapedMetricName } from '../../core/convention/prometheus';
import { quote } from '../../core/quote';
import { type CleanAttributes, toList } from '../api/attribute-value';
import { isMonotonic, type CollectedMetric } from '../collection/metric';
import type { Definition, InstrumentationScope } from '../instruments/definition';
import { PACKAGE } from '../version';
import { LabelWriter } from './labels';
import { GatheredSamples, line, type SampleWriter, sampleWriter } from './samples';

const TARGET_INFO = 'target_info';
const SCOPE_LABELS = ['otel_scope_name', 'otel_scope_version'];

type Type = 'counter' | 'gauge' | 'histogram' | 'summary';

const SUFFIXES: Partial<Record<Type, string[]>> = {
  histogram: ['_bucket', '_sum', '_count'],
  summary: ['_sum', '_count'],
};

/** The format allows a name only once, so the instruments of several scopes stand under one heading. */
interface Family {
  readonly name: string;
  readonly type: Type;
  readonly first: CollectedMetric;
  readonly membersByScope: Map<string, FamilyMember>;
}

interface FamilyMember {
  readonly definition: Definition;
  readonly name: string;
  readonly labels: LabelWriter;
  /** A series is either written at once, or gathered. */
  readonly write: SampleWriter;
  readonly written: Buffer[];
  readonly gathered: GatheredSamples | undefined;
}

/** One scrape in Prometheus's text format. */
export class Exposition {
  /** Whether two series that share a line may have been written apart. The next exposition will gather them. */
  isInDoubt = false;
  /** By the name of each of their series. */
  private readonly families = new Map<string, Family>();

  constructor(
    private readonly resource: CleanAttributes,
    /** The instruments whose series are gathered, which takes twice as long. It grows. */
    private readonly repeating: WeakSet<Definition>,
    private readonly warn: (message: string) => void,
  ) {}

  add(metric: CollectedMetric): void {
    // A client's metric keeps the very series that the client would serve.
    const scope = metric.definition.origin === 'prometheus-client' ? '' : scopeLabels(metric.scope);
    const member = this.memberFor(metric, scope);
    if (member === undefined) return;
    let text = '';
    for (const { attributes, value } of metric.points) {
      const own = member.labels.write(attributes);
      const labels = own && scope ? `${own},${scope}` : own || scope;
      if (member.gathered === undefined) text += member.write(labels, value);
      else member.gathered.add(labels, value);
    }
    if (member.gathered !== undefined) return;
    member.written.push(Buffer.from(text));
    if (!member.labels.mayHaveRepeated) return;
    this.repeating.add(metric.definition);
    this.isInDoubt = true;
  }

  /** The text in order. A string is a heading, or a gathered series that was written just now. */
  *pieces(): Generator<string | Buffer> {
    yield heading(TARGET_INFO, 'gauge', 'The service that is scraped');
    yield line(TARGET_INFO, new LabelWriter().write(toList(this.resource)), 1);
    for (const { name, type, first, membersByScope } of new Set(this.families.values())) {
      yield heading(name, type, first.definition.description);
      for (const { written, gathered } of membersByScope.values()) yield* gathered?.texts() ?? written;
    }
  }

  /** Undefined if another metric has the name. */
  private memberFor(metric: CollectedMetric, scope: string): FamilyMember | undefined {
    const { definition } = metric;
    const name = familyName(metric);
    const type = typeOf(definition);
    const names = [name, ...(SUFFIXES[type] ?? []).map((suffix) => name + suffix)];
    if (name === TARGET_INFO) return this.leaveOut(metric, TARGET_INFO);

    let family = names.map((taken) => this.families.get(taken)).find((found) => found !== undefined);
    if (family === undefined) {
      family = { name, type, first: metric, membersByScope: new Map() };
      for (const taken of names) this.families.set(taken, family);
    }
    if (family.name !== name || family.type !== type) return this.leaveOut(metric, family.first.name);

    const member = getOrInsert(family.membersByScope, scope, () => {
      const reserved = [...(type === 'histogram' ? ['le'] : []), ...(scope === '' ? [] : SCOPE_LABELS)];
      const { kind, buckets } = definition;
      const gathers = buckets === 'exponential' || this.repeating.has(definition);
      return {
        definition,
        name: metric.name,
        labels: new LabelWriter(reserved),
        write: sampleWriter(name, buckets === 'exponential' ? undefined : buckets),
        written: [],
        gathered: gathers ? new GatheredSamples(name, kind) : undefined,
      };
    });
    if (member.definition !== definition) return this.leaveOut(metric, member.name);
    // A legacy name that is spelled like the new one needs no copy: the new one has the old keys too.
    return member.name === metric.name ? member : undefined;
  }

  private leaveOut({ name }: CollectedMetric, other: string): undefined {
    this.warn(
      `${quote(name)} is left out of scrapes: in Prometheus, its name clashes with ${quote(other)}. Rename one.`,
    );
  }
}

/** A counter from the provider ends in `_total`, as in OpenTelemetry's Prometheus exporter. Other names get no suffix. */
function familyName({ name, definition, scope }: CollectedMetric): string {
  const escaped = escapedMetricName(name);
  const isLibraryCounter = definition.isForeign && scope !== PACKAGE && !definition.origin && isMonotonic(definition);
  return isLibraryCounter && !escaped.endsWith('_total') ? `${escaped}_total` : escaped;
}

function typeOf(definition: Definition): Type {
  if (definition.kind === 'histogram') return definition.isSummary ? 'summary' : 'histogram';
  return isMonotonic(definition) ? 'counter' : 'gauge';
}

function scopeLabels(scope: InstrumentationScope): string {
  if (scope === PACKAGE) return '';
  return new LabelWriter().write(toList({ otel_scope_name: scope.name, otel_scope_version: scope.version ?? '' }));
}

function heading(name: string, type: Type, description: string): string {
  const help = description.trim().replaceAll('\\', '\\\\').replaceAll('\n', '\\n');
  return `# HELP ${name} ${help || name}\n# TYPE ${name} ${type}\n`;
}

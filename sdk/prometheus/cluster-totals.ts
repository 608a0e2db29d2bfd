import { getOrInsert } from '../../core/collections';
import { quote } from '../../core/quote';
import { added, type Family, type Sample, type SampledFamily } from './samples';

/** Tells apart the series that are not added up. Its value is the worker's id, or 0 for the primary. */
export const WORKER_LABEL = 'cluster_worker';

/** How many series of a family are remembered while no process reports them. */
const MAX_ABSENT = 2000;

interface ClusterFamily {
  readonly family: Family;
  /** By their labels. */
  readonly series: Map<string, ClusterSeries>;
  /** The labels of the series that no process reports, in the order in which they went. */
  readonly absent: Set<string>;
}

interface ClusterSeries {
  /** What dead workers had counted, and living ones before their series started again from zero. */
  settled: Sample | undefined;
  /** Whether a worker still reported it when it died. It is then served for good. */
  outlivesWorker: boolean;
  /** By worker, with the number of the report that had the sample. */
  readonly latest: Map<number, { readonly sample: Sample; readonly report: number }>;
}

/**
 * The primary's record of what each process has reported. Prometheus takes a sum that falls for a restart, and counts all
 * of it again. So a process's share of a counter or a histogram stays when the process is silent, forgets it or dies.
 */
export class ClusterTotals {
  private readonly families = new Map<string, ClusterFamily>();
  /** How many whole reports each worker has made. */
  private readonly reports = new Map<number, number>();

  constructor(private readonly warn: (message: string) => void) {}

  /** Takes a part of a worker's report. */
  add(worker: number, { samples, ...family }: SampledFamily): void {
    const earlier = this.families.get(family.name);
    // After a rolling restart, the name may come back with another type.
    if (earlier?.family.type !== family.type && earlier?.series.size === earlier?.absent.size) {
      this.families.delete(family.name);
    }
    const known = getOrInsert(this.families, family.name, () => ({
      family,
      series: new Map(),
      absent: new Set<string>(),
    }));
    if (known.family.type !== family.type) {
      const types = `a ${known.family.type} in one process and a ${family.type} in another`;
      return this.warn(`${quote(family.name)} is ${types}. The later one is left out of scrapes. Rename one.`);
    }
    const report = (this.reports.get(worker) ?? 0) + 1;
    for (const [own, sample] of samples) {
      const labels = isAddedUp(family) ? own : `${own}${own && ','}${WORKER_LABEL}="${worker}"`;
      const series = getOrInsert(known.series, labels, () => ({
        settled: undefined,
        outlivesWorker: false,
        latest: new Map(),
      }));
      const before = series.latest.get(worker)?.sample;
      if (before !== undefined && isAddedUp(family) && countOf(sample) < countOf(before)) settle(series, before);
      series.latest.set(worker, { sample, report });
      known.absent.delete(labels);
    }
  }

  endReport(worker: number): void {
    this.reports.set(worker, (this.reports.get(worker) ?? 0) + 1);
  }

  /** Keeps a worker's counts, and forgets the rest of it. */
  retire(worker: number): void {
    for (const { family, series } of this.families.values()) {
      for (const one of series.values()) {
        const last = one.latest.get(worker);
        one.latest.delete(worker);
        if (last === undefined || !isAddedUp(family)) continue;
        settle(one, last.sample);
        one.outlivesWorker ||= this.isCurrent(worker, last.report);
      }
    }
    this.reports.delete(worker);
  }

  list(): Family[] {
    return [...this.families.values()].map(({ family }) => family);
  }

  /** A family's series as they stand. A level of a silent worker is left out, because it is out of date. */
  samplesOf({ name }: Family, isSilent: (worker: number) => boolean): Map<string, Sample> {
    const samples = new Map<string, Sample>();
    const { family, series, absent } = this.families.get(name)!;
    for (const [labels, { settled, outlivesWorker, latest }] of series) {
      const isReported = [...latest].some(([worker, { report }]) => this.isCurrent(worker, report));
      if (!isReported && !outlivesWorker) absent.add(labels);
      else if (isAddedUp(family) || ![...latest.keys()].some(isSilent)) {
        const shares = [...latest.values()].map(({ sample }) => sample);
        samples.set(labels, (settled === undefined ? shares : [settled, ...shares]).reduce(added));
      }
    }
    // A callback may have failed in every process at once. The sum must not fall when only some of them recover.
    for (const labels of absent) {
      if (isAddedUp(family) && absent.size <= MAX_ABSENT) break;
      absent.delete(labels);
      series.delete(labels);
    }
    return samples;
  }

  /** Whether a report is the worker's last whole one, or the one that is coming in. */
  private isCurrent(worker: number, report: number): boolean {
    return report >= (this.reports.get(worker) ?? 0);
  }
}

export function isAddedUp({ type }: Pick<Family, 'type'>): boolean {
  return type === 'counter' || type === 'histogram';
}

function settle(series: ClusterSeries, sample: Sample): void {
  series.settled = series.settled === undefined ? sample : added(series.settled, sample);
}

function countOf({ value }: Sample): number {
  return typeof value === 'number' ? value : value.count;
}

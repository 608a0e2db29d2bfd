import { quote } from '../../core/quote';
import type { QueriedMetric } from './queried-metric';

/**
 * One source of a label, and what the label is called there after the renames. In `calls or jobs`, the label `verb` has
 * two carriers, one for each metric, and they may rename it differently.
 */
export interface Carrier {
  readonly to: string;
  /** The name of the metric or function that gives the label, for messages. */
  readonly owner: string;
  /** Where the label is an attribute of a declared metric. */
  readonly attribute?: { readonly metric: QueriedMetric; readonly key: string };
  /** Why a person should look at each use of the label. */
  readonly doubt?: string;
  /** What the rename takes for granted, which a person should check once. */
  readonly assumption?: string;
}

/** A source whose labels are not known: it may give any label but those in `except`. None of them is renamed. */
interface OpenSource {
  readonly owner: string;
  readonly except: ReadonlySet<string>;
}

/** The labels that a set of series can have, under the names they have before the renames. */
export class SeriesLabels {
  static readonly NONE = new SeriesLabels(new Map(), []);

  private constructor(
    private readonly known: ReadonlyMap<string, readonly Carrier[]>,
    private readonly open: readonly OpenSource[],
  ) {}

  /** These labels and no others, unless `openOwner` names a source that may have more. */
  static of(carriers: ReadonlyMap<string, Carrier>, openOwner?: string): SeriesLabels {
    const known = new Map([...carriers].map(([label, carrier]) => [label, [carrier]]));
    return new SeriesLabels(
      known,
      openOwner === undefined ? [] : [{ owner: openOwner, except: new Set(known.keys()) }],
    );
  }

  /** The labels of a metric that no code declares. */
  static foreign(owner: string): SeriesLabels {
    return SeriesLabels.of(new Map(), owner);
  }

  /** Gives `NONE` itself where there is nothing else. */
  static union(all: readonly SeriesLabels[]): SeriesLabels {
    const distinct = new Set(all.filter((labels) => labels !== SeriesLabels.NONE));
    const [first = SeriesLabels.NONE] = distinct;
    if (distinct.size < 2) return first;

    const known = new Map<string, Set<Carrier>>();
    const open = new Set<OpenSource>();
    for (const labels of distinct) {
      for (const source of labels.open) open.add(source);
      for (const [label, carriers] of labels.known) {
        const merged = known.get(label) ?? new Set();
        for (const carrier of carriers) merged.add(carrier);
        known.set(label, merged);
      }
    }
    return new SeriesLabels(new Map([...known].map(([label, carriers]) => [label, [...carriers]])), [...open]);
  }

  /** The labels that are known to occur. */
  names(): string[] {
    return [...this.known.keys()];
  }

  /** Every source that has the label or may have it. */
  carriers(label: string): Carrier[] {
    const possible = this.open.filter(({ except }) => !except.has(label)).map(({ owner }) => ({ to: label, owner }));
    return [...(this.known.get(label) ?? []), ...possible];
  }

  /** What a label becomes on the first of its sources that renames it. */
  newName(label: string): string | undefined {
    return this.known.get(label)?.find(({ to }) => to !== label)?.to;
  }

  isRenamed(label: string): boolean {
    return this.newName(label) !== undefined;
  }

  /** The labels of the same series after the renames, which leave nothing more to rename. */
  renamed(): SeriesLabels {
    const all = [...this.known.values()].flat().map(({ to, owner }) => SeriesLabels.of(new Map([[to, { to, owner }]])));
    return SeriesLabels.union([...all, new SeriesLabels(new Map(), this.open)]);
  }

  /** The labels of the same series, if they are given their old labels back. */
  unrenamed(): SeriesLabels {
    const kept = (label: string, carriers: readonly Carrier[]): Carrier[] =>
      carriers.map(({ owner }) => ({ to: label, owner }));
    return new SeriesLabels(
      new Map([...this.known].map(([label, carriers]) => [label, kept(label, carriers)])),
      this.open,
    );
  }

  /** Without the sources whose labels are not known. */
  closed(): SeriesLabels {
    return new SeriesLabels(this.known, []);
  }

  only(labels: readonly string[]): SeriesLabels {
    return new SeriesLabels(new Map(labels.map((label) => [label, this.carriers(label)])), []);
  }

  without(labels: readonly string[]): SeriesLabels {
    return new SeriesLabels(
      new Map([...this.known].filter(([label]) => !labels.includes(label))),
      this.open.map(({ owner, except }) => ({ owner, except: new Set([...except, ...labels]) })),
    );
  }

  /** Adds a label that `owner` sets on every series, as `label_replace` does. A renamed label keeps its new name. */
  setting(label: string, owner: string): SeriesLabels {
    if (this.isRenamed(label)) return this;
    return SeriesLabels.union([this.without([label]), SeriesLabels.of(new Map([[label, { to: label, owner }]]))]);
  }
}

/** Why one spelling of a label cannot serve all its carriers, if it cannot. */
export function disagreement(label: string, carriers: readonly Carrier[]): string | undefined {
  const renamed = carriers.find(({ to }) => to !== label);
  const other = renamed && carriers.find(({ to }) => to !== renamed.to);
  if (renamed === undefined || other === undefined) return undefined;
  const elsewhere = other.to === label ? 'keeps its name' : `becomes ${quote(other.to)}`;
  return `the label ${quote(label)} becomes ${quote(renamed.to)} on ${quote(renamed.owner)} but ${elsewhere} on ${quote(other.owner)}`;
}

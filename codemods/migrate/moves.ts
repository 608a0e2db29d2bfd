// Compares a plan with the code, to tell how far each name and key has moved: old, sent under both spellings, or new.

import type { QueriedMetric, QueryRename } from '../dashboards';
import type { ScannedMetric } from '../../core/analysis/model';
import type { PlannedRename } from '../model';
import type { MetricTargets, RenameTarget } from '../rewrite/rename-targets';
import { renameKeys } from '../search/queried-metric';
import { SeriesNameIndex } from '../search/series-index';
import type { Codebase } from './codebase';

/** Which of its two spellings the code sends. */
export type Stage = 'old' | 'both' | 'new';

/** One name or one key on its way from its old spelling to its new one. */
export interface Move {
  readonly from: string;
  /** As planned, unless a name can take only the root. */
  to: string;
  /** The old spelling in the code. None once it is gone, or lives on only in a `legacy` option. */
  readonly target: RenameTarget | undefined;
  readonly stage: Stage;
  /** The stage after this run. */
  next: Stage;
}

/** An entry of the plan, held against the code as it is now. */
export class MetricMoves {
  readonly name: Move | undefined;
  readonly keys: readonly Move[];

  constructor(
    readonly entry: PlannedRename,
    readonly metric: MetricTargets,
    readonly scanned: ScannedMetric,
  ) {
    const { legacy } = scanned;
    const isOld = scanned.name === entry.from;
    const nameStage = isOld ? 'old' : legacy?.name === entry.from ? 'both' : 'new';
    this.name =
      entry.from === entry.to ? undefined : move(entry.from, entry.to, isOld ? metric.name : undefined, nameStage);
    const sent = metric.sentKeys;
    this.keys = Object.entries(entry.attributes).flatMap(([from, to]) => {
      const target = sent.includes(from) ? metric.keys.get(from) : undefined;
      if (from === to) return [];
      if (target !== undefined) return [move(from, to, target, sent.includes(to) ? 'both' : 'old')];
      if (legacy?.attributes[to] === from) return [move(from, to, undefined, 'both')];
      return sent.includes(to) ? [move(from, to, undefined, 'new')] : [];
    });
  }

  get all(): Move[] {
    return this.name === undefined ? [...this.keys] : [this.name, ...this.keys];
  }

  /** The name that the code declares after this run. */
  get nextName(): string {
    return this.name?.next === 'old' ? this.entry.from : (this.name ?? this.entry).to;
  }

  get sendsBoth(): boolean {
    return this.all.some(({ next }) => next === 'both');
  }

  /** The metric as dashboards knew it before the migration. */
  get before(): QueriedMetric {
    const keys = this.metric.sentKeys.map((key) => this.keys.find(({ to }) => to === key)?.from ?? key);
    const isUnderWay = this.all.some(({ stage }) => stage !== 'new');
    const earlyKeys = new Map(
      this.keys.flatMap(({ from, stage }) => (isUnderWay && stage !== 'old' ? [[from, stage]] : [])),
    );
    const { sendsBoth } = this;
    return {
      ...queried(this.scanned, this.metric),
      name: this.entry.from,
      keys: [...new Set(keys)],
      earlyKeys,
      sendsBoth,
    };
  }

  /** The new keys that the code sends after this run, by old key. */
  get sentKeys(): Record<string, string> {
    return Object.fromEntries(this.keys.filter(({ next }) => next !== 'old').map(({ from, to }) => [from, to]));
  }

  /** The metric as dashboards should query it after this run. */
  get after(): QueriedMetric {
    const { before, nextName: name, sentKeys } = this;
    const takesUnit =
      name !== before.name &&
      name === this.entry.to &&
      this.metric.declarations.some(({ shape }) => shape.unit !== undefined);
    const keys = renameKeys(before.keys, sentKeys);
    return { ...before, name, keys, unit: before.unit || (takesUnit ? (this.entry.unit ?? '') : '') };
  }
}

/** The entries of a plan whose metric is in the code, under either of its names. */
export function movesOf(renames: readonly PlannedRename[], codebase: Codebase): MetricMoves[] {
  const { targets } = codebase.rewriter;
  return renames.flatMap((entry) => {
    for (const name of [entry.from, entry.to]) {
      const metric = targets.find(name, entry.spelling);
      const scanned = metric && codebase.scanned(metric);
      if (metric !== undefined && scanned !== undefined) return [new MetricMoves(entry, metric, scanned)];
    }
    return [];
  });
}

/** What queries have to follow: the names and keys that the code sends in their new spelling. */
export function queryRenames(switched: readonly MetricMoves[]): QueryRename[] {
  return switched.map(({ before, after, sentKeys }) => ({ before, after, attributes: sentKeys }));
}

/** Whether this run stops the code from sending the old spelling. */
export function removesOld({ stage, next }: Move): boolean {
  return next === 'new' && stage !== 'new';
}

/** Whether the code no longer sends the old spelling after this run, or already did not before it. */
export function endsNew({ next }: Move): boolean {
  return next === 'new';
}

/** Finds a metric by any spelling of its name, and gives the names and keys that replace those which are gone. */
export function indexOfRemoved(all: readonly MetricMoves[], codebase: Codebase, isGone = removesOld): SeriesNameIndex {
  const changing = all.filter((moves) => moves.all.some(isGone));
  const renames = changing.flatMap(({ before, after, name, keys }) => {
    const attributes = Object.fromEntries(keys.filter(isGone).map(({ from, to }) => [from, to]));
    // An old label can stand beside the old name or, where that has been rewritten, beside the new one.
    const underNewName = { before: { ...after, keys: before.keys }, after, attributes };
    return name !== undefined && isGone(name) ? [{ before, after, attributes }, underNewName] : [underNewName];
  });
  return new SeriesNameIndex(renames, standingMetrics(codebase, changing), []);
}

/** The declared metrics as dashboards see them, apart from those in `moving`. */
export function standingMetrics(codebase: Codebase, moving: readonly MetricMoves[] = []): QueriedMetric[] {
  const taken = new Set(moving.map(({ metric }) => metric));
  return codebase.rewriter.targets.metrics.flatMap((metric) => {
    const scanned = taken.has(metric) ? undefined : codebase.scanned(metric);
    return scanned === undefined ? [] : [queried(scanned, metric)];
  });
}

function queried(
  { name, kind, unit, spelling, library, prefixed, prefixValues }: ScannedMetric,
  metric: MetricTargets,
): QueriedMetric {
  const openAttributes = metric.declarations.some(({ open }) => open);
  return { name, kind, unit, spelling, library, prefixed, prefixValues, keys: metric.sentKeys, openAttributes };
}

function move(from: string, to: string, target: RenameTarget | undefined, stage: Stage): Move {
  return { from, to, target, stage, next: stage };
}

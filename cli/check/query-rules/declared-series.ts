import type { SentMetric } from '../../../core/analysis/catalog/declarations';
import { boundsOf } from '../../../core/analysis/catalog/definition';
import type { ExportSettings } from '../../../core/analysis/model';
import { getOrInsert, unique } from '../../../core/collections';
import { LIBRARIES } from '../../../core/libraries/table';
import { quote } from '../../../core/quote';
import { promqlNotationOf, SeriesNameIndex } from '../../../codemods/search/series-index';
import { escapedLabels } from '../../../codemods/search/spellings';
import { describePlace } from '../finding';

/**
 * What a series holds. `bucket` is the `_bucket` series of a histogram, and `histogram` is its bare name, which only a
 * native histogram has. A histogram's `_sum` and `_count` are counters.
 */
type SeriesType = 'counter' | 'gauge' | 'bucket' | 'histogram' | 'summary' | 'unknown';

/** What the code says about the series that a query selects by one name. */
export interface DeclaredSeries {
  /** As the query spells it. */
  readonly name: string;
  /** The first declaration. */
  readonly metric: SentMetric;
  readonly type: SeriesType;
  /** All the labels that the code gives it, if they are known, in each spelling that Prometheus may give them. */
  readonly labels: readonly string[] | undefined;
  /** The `le` values of a `bucket`, if they are known. */
  readonly bounds: readonly number[] | undefined;
  /** Whether no other service can be meant: the name is under the project's root, and has no run-time prefix. */
  readonly isOurs: boolean;
  /** Whether it may be recorded with more labels, at a place that the scan could not follow. This is slow to answer. */
  mayHaveUnseenKeys(): boolean;
}

/** Finds the declarations behind a name in a query. Where they disagree, it claims only what holds for all. */
export class DeclaredSeriesIndex {
  readonly #names: SeriesNameIndex;
  readonly #found = new Map<string, DeclaredSeries | undefined>();

  constructor(
    private readonly metrics: readonly SentMetric[],
    private readonly settings: ExportSettings,
    private readonly mayHaveUnseenKeys: (metric: SentMetric) => boolean,
  ) {
    this.#names = new SeriesNameIndex([], metrics, []);
  }

  find(name: string): DeclaredSeries | undefined {
    return getOrInsert(this.#found, name, () => {
      const resolved = this.#names.resolve(name, promqlNotationOf(name));
      const declarations = this.metrics.filter((metric) => resolved?.metrics.includes(metric));
      const [metric] = declarations;
      if (metric === undefined) return undefined;

      const types = unique(declarations.map((one) => typeOf(name, one)));
      const type = types.length === 1 ? typeOf(name, metric) : 'unknown';
      const bounds = unionOf(declarations.map((one) => boundsOf(one, one.library)));
      const isUnderRoot = name.replaceAll('.', '_').startsWith(`${metric.convention.root}_`);
      return {
        name,
        metric,
        type,
        labels: unionOf(declarations.map((one) => this.#labelsOf(one))),
        bounds: type === 'bucket' ? bounds?.sort((a, b) => a - b) : undefined,
        isOurs: isUnderRoot && declarations.every(({ prefixed }) => !prefixed),
        mayHaveUnseenKeys: () => declarations.some(this.mayHaveUnseenKeys),
      };
    });
  }

  #labelsOf({ keys, openAttributes, unseenRecordings, library }: SentMetric): string[] | undefined {
    const { hasOwnProtocol, setsDefaultLabels } = LIBRARIES[library];
    const defaults = setsDefaultLabels === undefined ? [] : this.settings.defaultLabels;
    // With a protocol such as StatsD, the settings of a server or an agent decide which tags become labels.
    if (openAttributes || unseenRecordings || hasOwnProtocol || this.settings.addsUnknownKeys) return undefined;
    return [...keys, ...defaults].flatMap((key) => [...escapedLabels(key), key]);
  }
}

/** A series in a message, with the place in the code that declares it. One that only a plan names has none. */
export function describeSeries({ name, metric }: DeclaredSeries): string {
  return metric.file === '' ? quote(name) : `${quote(name)} (${describePlace(metric)})`;
}

function typeOf(name: string, { name: declared, kind, library, onlyIncremented }: SentMetric): SeriesType {
  // A StatsD server decides what a timing becomes.
  if (kind === 'unknown' || (kind === 'histogram' && LIBRARIES[library].isAggregatedByServer)) return 'unknown';
  if (kind === 'counter' || kind === 'async-counter') return 'counter';
  // A gauge that is only ever incremented, or that is named like a counter, may well be used as one.
  if (kind !== 'histogram' && kind !== 'summary')
    return onlyIncremented || /[._]total$/.test(declared) ? 'unknown' : 'gauge';

  const suffixesOf = (text: string): string => /(?:[._](?:bucket|sum|count))*$/.exec(text)?.[0] ?? '';
  if (suffixesOf(name).length <= suffixesOf(declared).length) return kind;
  return name.endsWith('_bucket') ? 'bucket' : 'counter';
}

function unionOf<Item>(lists: readonly (readonly Item[] | undefined)[]): Item[] | undefined {
  return lists.every((list) => list !== undefined) ? unique(lists.flat()) : undefined;
}

import { narrow, getOrInsert, unique } from '../../core/collections';
import { aroundPrefix, jointOf } from '../../core/convention/prefix';
import { isPromClientDefault } from '../../core/convention/prom-client-defaults';
import { quote, quoteAlternatives } from '../../core/quote';
import { hasVariable, withoutVariables } from './grafana-variables';
import { SeriesLabels } from './labels';
import { type QueriedMetric, type QueryRename, underNewName } from './queried-metric';
import { elasticLabels, KUBERNETES_LABELS, prometheusLabels, type SeriesName, seriesOf } from './series';
import { keepsDots, type Translation, TRANSLATIONS } from './spellings';

/** Where a name stands: as a PromQL identifier, as a quoted PromQL name, or as an Elasticsearch field. */
export type Notation = 'bare' | 'quoted' | 'field';

/** PromQL can spell a name with dots only in quotes. */
export function promqlNotationOf(name: string): Notation {
  return name.includes('.') ? 'quoted' : 'bare';
}

/** What a name in a query stands for. */
export interface Resolved {
  readonly metrics: readonly QueriedMetric[];
  /** The name after the renames. */
  readonly to: string;
  readonly labels: SeriesLabels;
  /** Whether the query has the metric's new name already. */
  readonly isNewName?: boolean;
  /** Why a query with this name cannot be rewritten. */
  readonly problem?: string;
  /** Why a person should check `to`. */
  readonly doubt?: string;
}

/** New names rank below all old ones. They are indexed for the queries that are migrated already, wholly or in part. */
const NEW_NAME_RANK = 4;

/** Finds the declared metric behind a name in a query. */
export class SeriesNameIndex {
  private readonly byName = new Map<string, SeriesName[]>();
  private readonly resolved = new Map<string, Resolved | undefined>();
  private readonly matched = new Map<string, Resolved | undefined>();
  /** The places in a name where run-time prefixes start, the last first. */
  private readonly prefixStarts: readonly number[];
  private attributes?: SeriesLabels;
  private sortedNames?: readonly string[];
  /** For each kind of name that the dashboards use, the translations that can have produced it. */
  private readonly translationsSeen = new Map<string, readonly Translation[]>();
  private readonly prefixesByMetric = new Map<string, Set<string>>();
  private readonly metricsByPrefix = new Map<string, Set<string>>();
  /** A query on `exported_pod` shows that the scrape adds a `pod` of its own. */
  private readonly scrapedLabels: string[] = [];

  /** `words` are those of all dashboards. They show how the backend spells names, and which prefix the code adds. */
  constructor(renames: readonly QueryRename[], unchanged: readonly QueriedMetric[], words: Iterable<string>) {
    const kept = (metric: QueriedMetric): SeriesName[] => seriesOf({ before: metric, after: metric, attributes: {} });
    const newNames = renames.flatMap((rename) => seriesOf(underNewName(rename)));
    const all = [
      ...renames.flatMap(seriesOf),
      ...unchanged.flatMap(kept),
      ...newNames.map((series) => ({ ...series, rank: series.rank + NEW_NAME_RANK })),
    ];
    for (const series of all) getOrInsert(this.byName, series.from, () => []).push(series);
    const prefixed = all.map(({ rename }) => rename.before).filter((metric) => metric.prefixed);
    this.prefixStarts = unique(prefixed.map(prefixStart)).sort((a, b) => b - a);
    for (const word of words) this.learnFrom(word);
  }

  resolve(name: string, notation: Notation): Resolved | undefined {
    return getOrInsert(this.resolved, `${notation} ${name}`, () => {
      const found = this.find(name);
      if (found === undefined) return this.resolveExtended(name, notation);
      return this.describe(name, found.prefix, this.likeliest(found.series, notation), notation);
    });
  }

  /** A helper that does not say what it makes may make several metrics of one name, such as `x_avg` and `x_max` of `x`. */
  private resolveExtended(name: string, notation: Notation): Resolved | undefined {
    const stem = name.replace(/_[a-z\d]+$/, '');
    const isOfHelper = this.byName.get(stem)?.some(({ rename }) => rename.before.kind === 'unknown') === true;
    const resolved = isOfHelper ? this.resolve(stem, notation) : undefined;
    if (resolved === undefined) return undefined;
    const extended = { ...resolved, to: resolved.to + name.slice(stem.length) };
    const problem = `${quote(name)} may be another metric, or one that the helper of ${quote(stem)} makes, which becomes ${quote(extended.to)}`;
    return changesAnything(name, extended) ? { ...extended, problem } : extended;
  }

  /** The metrics that a pattern selects. It can stay only if it is sure to select their new names too. */
  matching(pattern: RegExp, shown: string, notation: Notation): Resolved | undefined {
    return getOrInsert(this.matched, `${notation} ${shown} ${String(pattern)}`, () => {
      const names = searchNames((this.sortedNames ??= [...this.byName.keys()].sort()), pattern);
      const matches = names.flatMap((from) => {
        const resolved = this.resolve(from, notation);
        return resolved === undefined ? [] : [{ from, ...resolved }];
      });
      if (matches.length === 0) return undefined;
      const lost = matches.find(({ from, to }) => (hasVariable(shown) ? to !== from : !pattern.test(to)));
      return {
        metrics: [...new Set(matches.flatMap(({ metrics }) => metrics))],
        to: shown,
        labels: SeriesLabels.union([...matches.map(({ labels }) => labels), SeriesLabels.foreign(shown)]),
        problem: lost && `${quote(shown)} can stand for ${quote(lost.from)}, which becomes ${quote(lost.to)}`,
      };
    });
  }

  /** The attributes of all metrics, as Elasticsearch fields. */
  allAttributes(): SeriesLabels {
    const renames = (): Set<QueryRename> => new Set([...this.byName.values()].flat().map(({ rename }) => rename));
    return (this.attributes ??= SeriesLabels.union([...renames()].map(elasticLabels)));
  }

  /** What the dashboards put in the place of a run-time prefix, Grafana's variables aside. */
  get prefixes(): string[] {
    return [...this.metricsByPrefix.keys()];
  }

  /**
   * Looks up the whole name, and then ever shorter ends of it among the metrics that get a prefix at run time:
   * `shop_jobs_total` may be `jobs_total` behind `shop_`. Neither a recorded series, which has a colon, nor a default
   * metric such as `nodejs_active_requests_total` is taken for a prefixed one.
   */
  private find(name: string): { prefix: string; series: SeriesName[] } | undefined {
    const whole = this.byName.get(name);
    if (whole !== undefined) return { prefix: '', series: bestRanked(whole) };
    if (/^[\w:]*:/.test(name)) return undefined;
    for (const start of this.prefixStarts) {
      const fits = ({ from, rename: { before } }: SeriesName): boolean =>
        before.prefixed && prefixStart(before) === start && isPromClientDefault(from) === isPromClientDefault(name);
      const [before, rest] = [name.slice(0, start), name.slice(start)];
      for (const { index } of rest.matchAll(/(?<=[_.}\]])/g)) {
        const series = this.byName.get(before + rest.slice(index))?.filter(fits) ?? [];
        if (series.length > 0) return { prefix: rest.slice(0, index), series: bestRanked(series) };
      }
    }
    return undefined;
  }

  /** Notes what one word of the dashboards shows about the scrape's labels, the spelling of names, and prefixes. */
  private learnFrom(word: string): void {
    if (word.startsWith('exported_'))
      this.scrapedLabels.push(...KUBERNETES_LABELS.filter((key) => word === `exported_${key}`));
    const found = this.find(word);
    if (found === undefined) return;
    const translations = TRANSLATIONS.filter((one) => found.series.some(({ translation }) => translation === one));
    this.translationsSeen.set(translations.join(), translations);
    if (!isLiteral(found.prefix)) return;
    for (const { rename } of found.series) {
      getOrInsert(this.prefixesByMetric, rename.before.name, () => new Set()).add(found.prefix);
      getOrInsert(this.metricsByPrefix, found.prefix, () => new Set()).add(rename.before.name);
    }
  }

  /** Of the translations that give this name, those that suit the notation and the other names in the dashboards. */
  private likeliest(all: readonly SeriesName[], notation: Notation): readonly SeriesName[] {
    const suited = narrow(all, ({ translation }) => {
      if (translation === undefined) return true;
      return notation === 'field' ? translation === 'verbatim' : keepsDots(translation) === (notation === 'quoted');
    });
    const witnesses = [...this.translationsSeen.values()].filter((seen) =>
      suited.some(({ translation }) => translation !== undefined && seen.includes(translation)),
    );
    return narrow(
      suited,
      ({ translation }) => translation === undefined || witnesses.every((seen) => seen.includes(translation)),
    );
  }

  private describe(name: string, prefix: string, series: readonly SeriesName[], notation: Notation): Resolved {
    const newName = ({ rename: { after }, to }: SeriesName): string =>
      after.prefixed ? to.slice(0, prefixStart(after)) + prefix + to.slice(prefixStart(after)) : to;
    const renames = [...new Set(series.map(({ rename }) => rename))];
    const [to = name, ...others] = new Set(series.map(newName));
    const isNewName = series.some(({ rank }) => rank >= NEW_NAME_RANK);
    // A `pod` that an earlier run or the user has left beside a new name is the scrape's, so it is not renamed now.
    const scraped = isNewName ? KUBERNETES_LABELS : this.scrapedLabels;
    const labels = SeriesLabels.union(
      renames.map((rename) => (notation === 'field' ? elasticLabels(rename) : prometheusLabels(rename, scraped))),
    );
    const resolved = { metrics: renames.map(({ before }) => before), to, labels, isNewName };
    const owners = [...new Set(renames.map(({ before }) => before.name))];

    if (others.length > 0 && new Set(renames.map(({ after }) => after.name)).size > 1) {
      const targets = quoteAlternatives([to, ...others]);
      return { ...resolved, problem: `${quote(name)} stands for more than one metric, and becomes ${targets}` };
    }
    if (isLiteral(prefix) && changesAnything(name, resolved) && !this.isProvedPrefix(prefix, resolved.metrics)) {
      const owner = quoteAlternatives(owners);
      const problem = `${quote(name)} may be another metric, or ${owner} with a run-time prefix, which becomes ${quote(to)} (if so, pass --prefix ${quote(prefix)})`;
      return { ...resolved, problem };
    }
    if (others.length === 0) return resolved;
    const doubt =
      `${quote(name)} was rewritten to ${quote(to)}. Check it against the backend: the name is ` +
      `${quoteAlternatives(others)} if units and suffixes are added in another way on the road to Prometheus.`;
    return { ...resolved, doubt };
  }

  /**
   * Whether the `shop_` of `shop_jobs_total` is the run-time prefix of `jobs_total`, and not the start of another name.
   * It is if the code or the user says so. It also is if the queries have it before a second declared metric, and have
   * no other prefix before this one.
   */
  private isProvedPrefix(prefix: string, owners: readonly QueriedMetric[]): boolean {
    if (owners.some((owner) => isValueOf(owner, prefix))) return true;
    const hasRival = owners.some(({ name }) => (this.prefixesByMetric.get(name)?.size ?? 0) > 1);
    return !hasRival && (this.metricsByPrefix.get(prefix)?.size ?? 0) > 1;
  }
}

export function changesAnything(name: string, { to, labels }: Resolved): boolean {
  return to !== name || labels.names().some((label) => labels.isRenamed(label));
}

function prefixStart({ name }: QueriedMetric): number {
  return aroundPrefix(name)[0].length;
}

/** On the way to Prometheus, a prefix loses its dots like the rest of the name. */
function isValueOf({ name, prefixValues = [] }: QueriedMetric, prefix: string): boolean {
  const flat = (text: string): string => text.replace(/[\W_]+/g, '_');
  return prefixValues.some((value) => flat(value + jointOf(name)) === flat(prefix));
}

/** Whether there is a prefix, other than a dashboard variable. */
function isLiteral(prefix: string): boolean {
  return prefix !== '' && !(hasVariable(prefix) && /^[_.]?$/.test(withoutVariables(prefix)));
}

function bestRanked(all: readonly SeriesName[]): SeriesName[] {
  const best = all.reduce((lowest, { rank }) => Math.min(lowest, rank), Infinity);
  return all.filter(({ rank }) => rank === best);
}

/** The literal text that an anchored pattern starts with. The last character before a quantifier is optional. */
const LITERAL_START = /^\^(?:\(\?:)?((?:(?:\w|\\\.)(?![?*{]))*)/;

/** The names in a sorted list that a pattern matches. Only those that share its literal start are tried. */
function searchNames(sorted: readonly string[], pattern: RegExp): string[] {
  const hasOneStart = !pattern.ignoreCase && !/\|/.test(pattern.source.replace(/(?<!^\^)\([^()]*\)/g, ''));
  const start = hasOneStart ? (LITERAL_START.exec(pattern.source)?.[1]?.replaceAll('\\', '') ?? '') : '';
  return sorted
    .slice(firstFrom(sorted, start), firstFrom(sorted, `${start}\uffff`))
    .filter((name) => pattern.test(name));
}

function firstFrom(sorted: readonly string[], bound: string): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if ((sorted[middle] ?? '') < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

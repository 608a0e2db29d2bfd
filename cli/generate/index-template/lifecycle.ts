import type { ScannedMetric } from '../../../core/analysis/model';
import { unique } from '../../../core/collections';
import { InputError } from '../../../core/input-error';
import { quote, quoteAll } from '../../../core/quote';
import { type Duration, parseDuration } from '../elastic/duration';
import { type ElasticTarget, isAtLeast, mergesHistograms } from '../elastic/storage';

/** A data stream lifecycle, as Elasticsearch takes it. */
export interface Lifecycle {
  readonly data_retention: string;
  readonly downsampling?: readonly { readonly after: string; readonly fixed_interval: string }[];
}

interface DownsamplingRound {
  readonly after: Duration;
  readonly interval: Duration;
}

const MAX_ROUNDS = 10;
/** How many metrics a warning names. */
const MOST_NAMES = 5;
const MIN_INTERVAL: Duration = { text: '5m', ms: 300_000 };

/** Throws an `InputError` for what Elasticsearch would refuse, and for a round that could never run. */
export function parseLifecycle(retentionText: string, roundTexts: readonly string[]): Lifecycle {
  const retention = parseDuration(retentionText, `--retention ${quote(retentionText)}`);
  if (retention.ms === 0) throw new InputError('--retention is zero, which keeps no data. Give an age such as 90d.');
  if (roundTexts.length > MAX_ROUNDS) {
    throw new InputError(
      `--downsample is given ${roundTexts.length} times, but Elasticsearch takes at most ${MAX_ROUNDS} rounds.`,
    );
  }

  const rounds: DownsamplingRound[] = [];
  for (const text of roundTexts) {
    const source = `--downsample ${quote(text)}`;
    const round = parseRound(text, source);
    const fault = faultOf(round, rounds.at(-1), retention);
    if (fault !== undefined) throw new InputError(`${source}: ${fault}.`);
    rounds.push(round);
  }
  const downsampling = rounds.map(({ after, interval }) => ({ after: after.text, fixed_interval: interval.text }));
  return { data_retention: retention.text, ...(rounds.length > 0 && { downsampling }) };
}

function parseRound(text: string, source: string): DownsamplingRound {
  const [after, interval, ...rest] = text.split(':');
  if (!after || !interval || rest.length > 0) {
    throw new InputError(`${source}: a round is AFTER:INTERVAL, such as 7d:1h for one point an hour after 7 days.`);
  }
  return { after: parseDuration(after, source), interval: parseDuration(interval, source) };
}

function faultOf(
  { after, interval }: DownsamplingRound,
  before: DownsamplingRound | undefined,
  retention: Duration,
): string | undefined {
  if (interval.ms < MIN_INTERVAL.ms)
    return `the interval must be at least ${MIN_INTERVAL.text}, but is ${interval.text}`;
  if (after.ms >= retention.ms) {
    return `the round would never run, because the retention deletes the data after ${retention.text}. Raise --retention`;
  }
  if (before === undefined) return undefined;
  if (after.ms <= before.after.ms) {
    return `the round must start later than the one before, which starts after ${before.after.text}. Give the rounds in order`;
  }
  if (interval.ms <= before.interval.ms || interval.ms % before.interval.ms !== 0) {
    return `the interval must be a larger multiple of the one before, which is ${before.interval.text}`;
  }
  return undefined;
}

/** What downsampling would cost on this cluster beyond time resolution, in sentences. */
export function downsamplingWarnings(metrics: readonly ScannedMetric[], target: ElasticTarget): string[] {
  const warnings: string[] = [];
  if (!mergesHistograms(target)) {
    const names = unique(metrics.filter(({ kind }) => kind === 'histogram').map(({ name }) => name));
    const more = names.length > MOST_NAMES ? `, among ${names.length}` : '';
    const victims = names.length === 0 ? 'any histogram in this dataset' : quoteAll(names.slice(0, MOST_NAMES)) + more;
    warnings.push(
      `Before 9.3, downsampling keeps only the last histogram of each interval and deletes the others for good. ` +
        `That concerns ${victims}. Upgrade first, leave out --downsample, or send histograms to another dataset.`,
    );
  }
  if (!isAtLeast(target, 9, 2)) {
    warnings.push('Before 9.2, downsampling fails on metrics in a passthrough object, as these are. Upgrade first.');
  }
  return warnings;
}

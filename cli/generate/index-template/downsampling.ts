import type { ScannedMetric } from '../../../core/analysis/model';
import { unique } from '../../../core/collections';
import { quoteAll } from '../../../core/quote';
import { isAtLeast, mergesHistograms, type ElasticTarget } from '../elastic/storage';

const MOST_NAMES = 5;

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

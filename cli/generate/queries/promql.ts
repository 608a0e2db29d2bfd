import { unique } from '../../../core/collections';
import { escapedLabelName } from '../../../core/convention/prometheus';
import { translate } from '../../../codemods/search/spellings';
import { PERCENTS, type Question, statusKeyOf } from '../questions';
import type { QueryableMetric } from '../queryable-metrics';
import { LIBRARIES } from '../../../core/libraries/table';

/** What a dashboard fills in with its variables. */
export interface DashboardSelection {
  readonly window: string;
  readonly matchers: readonly string[];
}

const EVERYTHING: DashboardSelection = { window: '5m', matchers: [] };

/** One and a half times the default export interval. */
const FRESH = '90s';

export function promql(
  metric: QueryableMetric,
  { measure, by }: Question,
  selection: DashboardSelection = EVERYTHING,
): string {
  const series = (suffix = ''): string => selector(metric, suffix, selection.matchers);
  const over = (operator: string, expression: string, ...more: string[]): string => {
    const labels = [...more, ...by.map(escapedLabelName)];
    return labels.length === 0 ? `${operator}(${expression})` : `${operator} by (${labels.join(', ')}) (${expression})`;
  };
  const rate = (suffix?: string, ...more: string[]): string =>
    over('sum', `rate(${series(suffix)}[${selection.window}])`, ...more);
  // Nothing marks the end of a pushed series, so a process that has stopped would count for five more minutes.
  const mayBePushed = LIBRARIES[metric.library].prometheusSpellings.includes('suffixed');
  const level = mayBePushed ? `${series()} and present_over_time(${series()}[${FRESH}])` : series();

  switch (measure) {
    case 'rate':
      return rate();
    case 'count': {
      // `increase` misses the value with which a series is born, which for a rare event is all there is.
      const first = `min_over_time(${series()}[1h]) unless present_over_time(${series()}[1h] offset 1h)`;
      return over('sum', `increase(${series()}[1h]) or label_replace(${first}, "born", "1", "", "")`);
    }
    case 'sum':
    case 'max':
      return over(measure, level);
    case 'average':
      return over('avg', level);
    case 'throughput':
      return rate('_count');
    case 'mean':
      return `${rate('_sum')} / ${rate('_count')}`;
    case 'errors': {
      const failed = selector(metric, '_count', [...selection.matchers, `${statusKeyOf(metric)}=~"5.."`]);
      // Without the `or`, a route that has never failed would have no share at all, where it should have 0.
      return `(${over('sum', `rate(${failed}[${selection.window}])`)} or 0 * ${rate('_count')}) / ${rate('_count')}`;
    }
    case 'quantiles':
      return over('max', series(), 'quantile');
    default:
      return `histogram_quantile(${PERCENTS[measure] / 100}, ${rate('_bucket', 'le')})`;
  }
}

/**
 * OTLP adds the unit to a name and a scrape does not, so some metrics need `{__name__=~"es_x_time|es_x_time_seconds"}`.
 * The names need no escaping, since each translation leaves only letters, digits and underscores.
 */
function selector(metric: QueryableMetric, suffix: string, matchers: readonly string[]): string {
  const names = unique(LIBRARIES[metric.library].prometheusSpellings.map((route) => translate(metric, route) + suffix));
  if (names.length > 1) return `{${[`__name__=~"${names.join('|')}"`, ...matchers].join(', ')}}`;
  return names.join('') + (matchers.length === 0 ? '' : `{${matchers.join(', ')}}`);
}

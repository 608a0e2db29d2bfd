import t from 'tap';
import { createMeterRegistry } from '../../sdk';
import { createScraper } from '../../sdk/prometheus';
import { tempProject } from '../support/project';
import { evaluate } from '../support/promtool';

/** Both scanned and run, so that the series are those which the checked code really exports. */
const DECLARATIONS = `
const orders = registry.registerLongCounter('es.orders.total', 'Orders', '{order}', { attributes: ['es_order_channel'] });
const failures = registry.registerLongCounter('es.failures.total', 'Failures', '{failure}');
const queue = registry.registerLongUpDownCounter('es.queue.size', 'Waiting jobs', '{job}');
const wait = registry.registerDoubleHistogram('es.wait.time', 'Waits', 's', { buckets: [0.1, 0.5] });
`;

const LAST_MINUTE = 10;

/** Each minute has 60 web orders and 120 others, and two waits. The queue falls by 60, and failures stopped long ago. */
async function scrapedSeries() {
  const registry = createMeterRegistry({ push: false });
  const declare = new Function('registry', `${DECLARATIONS} return { orders, failures, queue, wait };`);
  const { orders, failures, queue, wait } = declare(registry);
  const scraper = createScraper(registry);
  const values = new Map();
  queue.add(6060);
  failures.incrementBy(500);
  for (let minute = 0; minute <= LAST_MINUTE; minute++) {
    orders.incrementBy(60, { es_order_channel: 'web' });
    orders.incrementBy(120, { es_order_channel: 'app' });
    queue.add(-60);
    wait.record(0.05);
    wait.record(0.4);
    for (const [, series, value] of (await scraper.scrape()).matchAll(/^(es_\S+) (\S+)$/gm)) {
      values.set(series, [...(values.get(series) ?? []), value]);
    }
  }
  await registry.shutdown();
  return [...values].map(([series, all]) => ({ series, values: all.join(' ') }));
}

/** A flagged query and the one that the `fix` in its message leads to, each with its result as `channel: value`. */
const CASES = [
  {
    rule: 'unknown-label',
    fix: 'Use "es_order_channel"',
    flagged: ['rate(es_orders_total{es_order_chanel="web"}[5m])', []],
    mended: ['rate(es_orders_total{es_order_channel="web"}[5m])', ['web: 1']],
  },
  {
    rule: 'unknown-label',
    fix: 'Use "es_order_channel"',
    flagged: ['sum by (channel) (rate(es_orders_total[5m]))', ['3']],
    mended: ['sum by (es_order_channel) (rate(es_orders_total[5m]))', ['app: 2', 'web: 1']],
  },
  {
    rule: 'aggregated-label',
    fix: 'Add "by (es_order_channel)"',
    flagged: ['max by (es_order_channel) (sum(rate(es_orders_total[5m])))', ['3']],
    mended: ['max by (es_order_channel) (sum by (es_order_channel) (rate(es_orders_total[5m])))', ['app: 2', 'web: 1']],
  },
  {
    rule: 'rate-of-gauge',
    fix: 'Use deriv',
    flagged: ['sgn(rate(es_queue_size[5m]))', ['1']],
    mended: ['deriv(es_queue_size[5m])', ['-1']],
  },
  {
    rule: 'counter-threshold',
    fix: 'increase(',
    flagged: ['es_failures_total > bool 100', ['1']],
    mended: ['increase(es_failures_total[5m]) > bool 100', ['0']],
  },
  {
    rule: 'unknown-bucket',
    fix: 'Use "0.1" or "0.5"',
    flagged: ['increase(es_wait_time_bucket{le="0.3"}[5m])', []],
    mended: ['increase(es_wait_time_bucket{le="0.5"}[5m])', ['10']],
  },
  {
    rule: 'quantile-without-le',
    fix: 'Add "by (le)"',
    flagged: ['histogram_quantile(0.75, sum(rate(es_wait_time_bucket[5m])))', []],
    mended: ['histogram_quantile(0.75, sum by (le) (rate(es_wait_time_bucket[5m])))', ['0.3']],
  },
  {
    rule: 'not-a-histogram',
    fix: 'Query the metric as it is',
    flagged: ['es_queue_size_bucket', []],
    mended: ['es_queue_size', ['5400']],
  },
];

function resultOf(samples) {
  const lines = samples.map(({ labels, value }) => {
    const channel = new Map(labels).get('es_order_channel');
    return `${channel ? `${channel}: ` : ''}${Number(value.toPrecision(8))}`;
  });
  return lines.sort();
}

t.test(
  'Prometheus confirms that each flagged query is empty or wrong, and that the suggested one is right',
  async (t) => {
    const series = await scrapedSeries();
    const project = tempProject(t, { 'src/a.js': DECLARATIONS });
    const check = (expr) => {
      project.write('board.json', JSON.stringify({ panels: [{ targets: [{ expr }] }] }));
      return JSON.parse(project.cli('check', 'src', '--dashboards', 'board.json', '--format', 'json').stdout).findings;
    };
    for (const { rule, fix, flagged, mended } of CASES) {
      const results = evaluate(t, series, [flagged[0], mended[0]], [LAST_MINUTE]).map(([samples]) => resultOf(samples));
      t.strictSame(results, [flagged[1], mended[1]], `${rule}: the results`);
      const severity = results[0].length === 0 ? 'error' : 'advice';
      const [finding, ...others] = check(flagged[0]);
      t.match(finding, { rule, severity, message: fix }, `${rule}: the finding`);
      t.strictSame([...others, ...check(mended[0])], [], `${rule}: nothing else`);
    }
  },
);

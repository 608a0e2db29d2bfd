import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { suffixAdvice, unitAdvice } from '../../../core/convention/advice';
import { checkAttributeName } from '../../../core/convention/attribute-name';
import { DEFAULT_CONVENTION, parseConvention } from '../../../core/convention/config';
import { NameHierarchy } from '../../../core/convention/hierarchy';
import { describeKind, SUFFIXES } from '../../../core/convention/instruments';
import { checkMetricName } from '../../../core/convention/metric-name';
import { quote, quoteAlternatives } from '../../../core/quote';
import { unitInWords } from '../../../core/convention/units';
import { matchesWildcard } from '../../../core/wildcard';
import { holds } from '../../support/names';

const configured = (config) => parseConvention(config, 'test');
const outcome = (verdict) => verdict.problem?.id ?? verdict.status;
const letters = (count) => 'x'.repeat(count);
const repeated = (segment, count, separator) => Array(count).fill(segment).join(separator);

t.test('a dotted metric name is told the first rule that it breaks', async (t) => {
  const long = `es.${repeated(letters(30), 7, '.')}`;
  for (const [name, expected] of [
    ['es.orders.total', 'valid'],
    ['es.q.pool_2.size', 'valid'],
    [`es.${letters(30)}.total`, 'valid'],
    [`es.${repeated('x', 8, '.')}.total`, 'valid'],
    [`${long}.${letters(29)}.total`, 'valid'],
    [`${long}.${letters(30)}.total`, 'metric-length'],
    ['', 'metric-root'],
    ['orders.total', 'metric-root'],
    ['esx.orders.total', 'metric-root'],
    ['es_orders_total', 'metric-root'],
    ['es.orders.count', 'metric-suffix'],
    ['es.orders_total', 'metric-suffix'],
    ['es.orders.total\n', 'metric-suffix'],
    ['es.total', 'metric-segment-count'],
    [`es.${repeated('x', 9, '.')}.total`, 'metric-segment-count'],
    ['es..total', 'metric-segment-characters'],
    ['es.newOrders.total', 'metric-segment-characters'],
    ['es.new-orders.total', 'metric-segment-characters'],
    ['es.http.2xx.total', 'metric-segment-characters'],
    ['es.größe.total', 'metric-segment-characters'],
    [`es.${letters(31)}.total`, 'metric-segment-length'],
  ]) {
    t.equal(outcome(checkMetricName(name, DEFAULT_CONVENTION)), expected, quote(name));
  }
});

t.test('an underscored name is valid if dots could stand for some of its underscores', async (t) => {
  for (const [name, expected] of [
    ['es_orders_total', 'valid'],
    ['es_http_2xx_total', 'valid'],
    [`es_${repeated('word', 20, '_')}_total`, 'valid'],
    [`es_${repeated(letters(16), 9, '_')}_total`, 'metric-segment-count'],
    ['es_total', 'metric-segment-count'],
    ['es_2xx_total', 'metric-segment-characters'],
    ['es_orders.placed_total', 'metric-segment-characters'],
    [`es_${letters(29)}_2_total`, 'metric-segment-length'],
    ['es.orders.total', 'metric-root'],
  ]) {
    t.equal(outcome(checkMetricName(name, DEFAULT_CONVENTION, 'underscored')), expected, name);
  }
});

t.test('every valid dotted name is valid with underscores', async (t) => {
  const segments = fc.array(fc.stringMatching(/^[a-z][a-z0-9_]{0,28}$/, { size: 'max' }), {
    minLength: 1,
    maxLength: 8,
  });
  const property = fc.property(segments, fc.constantFrom(...SUFFIXES), (middle, suffix) => {
    const words = ['es', ...middle, suffix];
    assert.equal(outcome(checkMetricName(words.join('.'), DEFAULT_CONVENTION)), 'valid');
    assert.equal(outcome(checkMetricName(words.join('_'), DEFAULT_CONVENTION, 'underscored')), 'valid');
  });
  holds(t, property);
});

t.test('an attribute name is told the first rule that it breaks', async (t) => {
  for (const [key, expected] of [
    ['es_order_channel', 'valid'],
    ['error_type', 'valid'],
    ['es_shard_index', 'valid'],
    [`es_${repeated('x', 8, '_')}`, 'valid'],
    [`es_order_${letters(30)}`, 'valid'],
    [`es_order_${letters(250)}`, 'attribute-length'],
    ['channel', 'attribute-root'],
    ['es.order.channel', 'attribute-root'],
    ['es_channel', 'attribute-segment-count'],
    [`es_${repeated('x', 9, '_')}`, 'attribute-segment-count'],
    ['es_order__channel', 'attribute-segment-characters'],
    ['es_order_2nd', 'attribute-segment-characters'],
    ['es_order_salesChannel', 'attribute-segment-characters'],
    [`es_order_${letters(31)}`, 'attribute-segment-length'],
  ]) {
    t.equal(outcome(checkAttributeName(key, DEFAULT_CONVENTION)), expected, key);
  }
});

t.test('a denied attribute stays denied when it is allowed and skip-listed', async (t) => {
  const endings = ['_timestamp', '.timestamp', '.created', '.creation_date', '.ingested', '.start', '.end'];
  const denied = ['index', 'created', 'ingested', ...endings.map((ending) => `es_job${ending}`)];
  const convention = configured({ allowAttributes: denied, skip: { attributes: { '*': denied } } });
  for (const key of denied) {
    t.match(checkAttributeName(key, convention), { status: 'invalid', problem: { id: 'attribute-denied' } }, key);
  }
});

t.test('another root takes the place of es', async (t) => {
  const convention = configured({ root: 'acme_shop' });
  t.equal(outcome(checkMetricName('acme_shop.orders.total', convention)), 'valid');
  t.equal(outcome(checkMetricName('acme_shop_orders_total', convention, 'underscored')), 'valid');
  t.equal(outcome(checkMetricName('es.orders.total', convention)), 'metric-root');
  t.equal(outcome(checkAttributeName('acme_shop_order_channel', convention)), 'valid');
  t.equal(outcome(checkAttributeName('acme_shop_channel', convention)), 'attribute-segment-count');
});

t.test('a skip list lets a name live, and still says what is wrong with it', async (t) => {
  const convention = configured({
    allowAttributes: ['region'],
    skip: { metrics: ['old.*', 'es.*'], attributes: { 'es.queue.*': ['type'] } },
  });
  t.match(checkMetricName('old.orders', convention), { status: 'skip-listed', problem: { id: 'metric-root' } });
  t.equal(checkMetricName('older.orders', convention).status, 'invalid');
  t.equal(checkMetricName('es.orders.total', convention).status, 'valid');
  t.equal(checkAttributeName('type', convention, 'es.queue.size').status, 'skip-listed');
  t.equal(checkAttributeName('type', convention, 'es.orders.total').status, 'invalid');
  t.equal(checkAttributeName('type', convention).status, 'skip-listed', 'where the metric is not known');
  t.equal(checkAttributeName('region', convention, 'es.orders.total').status, 'valid');
});

t.test('each instrument is advised against the suffixes that do not fit it', async (t) => {
  const levels = ['current', 'usage', 'size', 'time'];
  for (const [kind, fitting] of Object.entries({
    counter: ['total', 'time'],
    'async-counter': ['total', 'time'],
    'up-down-counter': levels,
    'async-up-down-counter': levels,
    gauge: ['current', 'usage', 'size', 'utilization', 'ratio', 'status', 'time'],
    histogram: ['histogram', 'time'],
    summary: ['histogram', 'time'],
    unknown: SUFFIXES,
  })) {
    t.same(
      SUFFIXES.filter((suffix) => suffixAdvice(`es.jobs.${suffix}`, kind) === undefined),
      fitting,
      kind,
    );
  }
  t.same(suffixAdvice('es_jobs_size', 'async-counter', 'underscored'), {
    id: 'suffix-matches-instrument',
    cause: '"es_jobs_size" ends in "size", but an async counter ends in "total" or "time".',
  });
  t.equal(suffixAdvice('es.jobs.count', 'counter'), undefined, 'a missing suffix is an error, not advice');
  t.equal(describeKind('async-up-down-counter'), 'an async up-down counter');
});

t.test('a unit is found as a whole word, with its place and its code', async (t) => {
  t.match(unitAdvice('es.net.sent_bytes.total'), { id: 'no-unit-in-name', cause: 'the unit "bytes"', unit: 'By' });
  t.match(unitAdvice('es_job_ms_histogram'), { cause: 'the unit "ms"', unit: 'ms' });
  for (const name of ['es.items.total', 'es.dns.time', 'es.lag.min.time', 'es.second_try.total', 'ms.jobs.total']) {
    t.equal(unitAdvice(name), undefined, name);
  }
  t.equal(unitAdvice('acme_ms.jobs.total', 'acme_ms'), undefined, 'a word of the root is no unit');
  t.equal(unitAdvice('job_ms.time', 'acme_shop')?.unit, 'ms', 'but a name may lack the root');
  t.same(['By', 's', '{job}', 'constructor'].map(unitInWords), ['bytes', 'seconds', '{job}', 'constructor']);
});

t.test('a metric under a metric is found whichever came first, until the other is deleted', async (t) => {
  const names = new NameHierarchy();
  names.add('es.disk.usage');
  names.add('es.cpu.time.user.total');
  names.add('es.cpu.time.system.total');
  t.match(names.nesting('es.disk.usage.status'), { id: 'metric-under-metric', other: 'es.disk.usage', cause: /under/ });
  t.match(names.nesting('es.cpu.time'), { other: 'es.cpu.time.user.total', cause: /above/ });
  t.equal(names.nesting('es.disk.usage'), undefined);
  t.equal(names.nesting('es.disk.usage_peak.size'), undefined);

  names.delete('es.cpu.time.user.total');
  t.equal(names.nesting('es.cpu.time')?.other, 'es.cpu.time.system.total');
  names.delete('es.cpu.time.system.total');
  t.equal(names.nesting('es.cpu.time'), undefined);
  t.same([names.has('es.disk.usage'), names.has('es.cpu.time.user.total')], [true, false]);
});

t.test('a wildcard matches what the equivalent regular expression matches', async (t) => {
  const property = fc.property(
    fc.stringMatching(/^[ab.*]{0,6}$/),
    fc.stringMatching(/^[ab.]{0,6}$/),
    (pattern, text) => {
      const expression = new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '.*')}$`);
      assert.equal(matchesWildcard(pattern, text), expression.test(text));
    },
  );
  holds(t, property, 5000);
  t.notOk(matchesWildcard(`${'a*'.repeat(200)}b`, 'a'.repeat(10_000)), 'and many stars do not make it hang');
});

t.test("a user's text is quoted on one line, harmless to a terminal and of bounded length", async (t) => {
  t.equal(quote('a\n\u001b[2J\u009b\u202e"'), String.raw`"a\n\u001b[2J\u009b\u202e\""`);
  t.equal(quote(letters(10_000)), `"${letters(300)}…"`);
  t.same([['a'], ['a', 'b', 'c']].map(quoteAlternatives), ['"a"', '"a", "b" or "c"']);
});

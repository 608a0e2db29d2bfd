import { once } from 'node:events';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { startReceiver } from '../../../cli/listen/receiver';
import { ENCODINGS, gauge, post, request, sendWithStockSdk } from './traffic';

const LIMIT = 16 * 1024 * 1024;
const PROTOBUF = { 'content-type': 'application/x-protobuf' };
const GZIP = { 'content-encoding': 'gzip' };

async function receiver(t, options = {}) {
  const batches = [];
  const { url, close } = await startReceiver({ onBatch: (batch) => batches.push(batch), ...options });
  t.teardown(close);
  // As JSON, a field without a value is absent.
  return { url, batches, metrics: () => JSON.parse(JSON.stringify(batches.flatMap((batch) => batch.metrics))) };
}

/** A length-delimited protobuf field. */
function field(number, bytes) {
  const length = [];
  for (let rest = bytes.length; rest > 0 || length.length === 0; rest >>>= 7)
    length.push((rest & 127) | (rest > 127 ? 128 : 0));
  return Buffer.concat([Buffer.from([(number << 3) | 2, ...length]), bytes]);
}

for (const encoding of ENCODINGS) {
  for (const compression of ['none', 'gzip']) {
    t.test(`every instrument of the stock SDK arrives as ${encoding}, compression ${compression}`, async (t) => {
      const { url, batches, metrics } = await receiver(t);
      const attributes = { text: 'é😀', empty: '', whole: -7, zero: 0, part: 0.5, no: false, list: ['a', 'b'] };
      const before = Date.now();
      const record = (meter) => {
        meter.createCounter('counter', { unit: '{order}', description: 'Orders', valueType: 0 }).add(3, attributes);
        meter.createUpDownCounter('level').add(-1.5);
        meter.createGauge('zero', { valueType: 0 }).record(0);
        for (const histogram of [meter.createHistogram('explicit'), meter.createHistogram('exponential')]) {
          histogram.record(2, { a: 'b' });
          histogram.record(5, { a: 'b' });
        }
      };
      await sendWithStockSdk(url, encoding, record, { compression });

      const order = ['counter', 'level', 'zero', 'explicit', 'exponential'];
      const received = metrics().sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
      for (const point of received.flatMap((metric) => metric.points)) {
        t.ok(point.time >= before && point.time <= Date.now(), 'its time is in milliseconds');
        delete point.time;
      }
      const plain = { scope: 'test', unit: '', description: '' };
      const points = [{ attributes: { a: 'b' }, count: 2, sum: 7, min: 2, max: 5 }];
      t.strictSame(batches[0].resource, { 'service.name': 'checkout' });
      t.strictSame(received, [
        {
          name: 'counter',
          scope: 'test',
          kind: 'counter',
          valueType: 'long',
          unit: '{order}',
          description: 'Orders',
          temporality: 'delta',
          points: [{ attributes, value: 3 }],
        },
        {
          name: 'level',
          kind: 'up-down-counter',
          valueType: 'double',
          ...plain,
          temporality: 'cumulative',
          points: [{ attributes: {}, value: -1.5 }],
        },
        { name: 'zero', kind: 'gauge', valueType: 'long', ...plain, points: [{ attributes: {}, value: 0 }] },
        { name: 'explicit', kind: 'histogram', ...plain, temporality: 'delta', points },
        { name: 'exponential', kind: 'histogram', ...plain, temporality: 'delta', points },
      ]);
    });
  }
}

t.test("JSON is read as other languages' exporters write it", async (t) => {
  const { url, metrics } = await receiver(t);
  const attributes = [
    { key: '__proto__', value: { kvlistValue: { values: [{ key: 'bytes', value: { bytesValue: 'AQI=' } }] } } },
    { key: 'unset' },
  ];
  const body = request([
    {
      name: 'big',
      sum: {
        aggregationTemporality: 'AGGREGATION_TEMPORALITY_CUMULATIVE',
        isMonotonic: true,
        dataPoints: [{ asInt: '9007199254740993' }],
      },
    },
    { name: 'odd', future: {}, gauge: { data_points: [{ as_double: 'NaN' }, { flags: 1, attributes }] } },
    { name: 'summary', unit: null, summary: { dataPoints: [{ count: '4', sum: 2, quantileValues: [] }] } },
    { name: 'empty' },
  ]);
  t.same(await post(url, `\ufeff${body}`, { 'content-type': 'Application/JSON; charset=utf-8' }), {
    status: 200,
    type: 'application/json',
    text: '{}',
  });
  const [big, odd, summary, empty] = metrics();
  t.has(big, { temporality: 'cumulative', points: [{ value: '9007199254740993' }] });
  t.equal(odd.points[0].value, 'NaN');
  t.equal(JSON.stringify(odd.points[1]), '{"attributes":{"__proto__":{"bytes":"AQI="},"unset":null},"time":0}');
  t.has(summary, { kind: 'summary', unit: '', points: [{ count: 4, sum: 2 }] });
  t.has(empty, { kind: 'unknown', points: [] });
});

t.test('half a character in a value does not cost the stock SDK its request', async (t) => {
  for (const encoding of ENCODINGS) {
    const { url, metrics } = await receiver(t);
    await sendWithStockSdk(url, encoding, (meter) => meter.createCounter('a').add(1, { cut: '😀😀'.slice(0, 3) }));
    t.match(metrics(), [{ points: [{ attributes: { cut: /^😀\ufffd+$/ } }] }], encoding);
  }
});

t.test('a metric that holds both integers and doubles arrives as one of each', async (t) => {
  const { url, metrics } = await receiver(t);
  await post(url, request([{ name: 'a', gauge: { dataPoints: [{ asInt: 1 }, { asDouble: 1.5 }, { asInt: 2 }] } }]));
  t.same(
    metrics().map(({ name, valueType, points }) => [name, valueType, points.map(({ value }) => value)]),
    [
      ['a', 'long', [1, 2]],
      ['a', 'double', [1.5]],
    ],
  );
});

t.test('a wrong request is refused with its status and a reason, and the next one is served', async (t) => {
  const refusals = [];
  const { url, metrics } = await receiver(t, { onRefusal: (refusal) => refusals.push(refusal.status) });
  const good = request([gauge('a')]);
  const deep = `${'{"arrayValue":{"values":['.repeat(50_000)}${']}}'.repeat(50_000)}`;
  const cases = [
    ['cut JSON', [good.slice(0, -5)], 400, /not OTLP metrics in JSON/],
    ['no JSON at all', [''], 400, /not OTLP metrics in JSON/],
    ['a list', ['[]'], 400, /expected object/],
    ['a number for a name', [request([{ name: 5 }])], 400, /name: expected string/],
    ['a word for a value', [request([{ gauge: { dataPoints: [{ asInt: 'x' }] } }])], 400, /asInt/],
    ['endless nesting', [`{"resourceMetrics":[{"resource":{"attributes":[{"value":${deep}}]}}]}`], 400, /depth/],
    ['bytes that are not UTF-8', [Buffer.from('{"a":"\xff"}', 'latin1')], 400, /utf-8/],
    ['cut protobuf', [Buffer.from([0x0a, 0x7f, 1]), PROTOBUF], 400, /not OTLP metrics in protobuf/],
    ['JSON marked as protobuf', [good, PROTOBUF], 400, /not OTLP metrics in protobuf/],
    ['false gzip', [good, GZIP], 400, /marked as gzip/],
    ['cut gzip', [gzipSync(good).subarray(0, 30), GZIP], 400, /marked as gzip/],
    ['another compression', [good, { 'content-encoding': 'zstd' }], 415, /Use gzip/],
    ['another type', [good, { 'content-type': 'text/plain' }], 415, /Use application\/x-protobuf/],
    ['another path', [good, {}, '/v1/traces?token=secret'], 404, /"\/v1\/traces\\"\. Send metrics to \/v1\/metrics/],
  ];
  for (const [name, args, status, text] of cases) t.match(await post(url, ...args), { status, text }, name);
  t.equal((await fetch(`${url}/v1/metrics`)).status, 405);

  t.same(refusals, [...cases.map(([, , status]) => status), 405]);
  t.same(await post(url, Buffer.alloc(0), PROTOBUF), { status: 200, type: PROTOBUF['content-type'], text: '' });
  t.equal((await post(url, good)).status, 200);
  t.equal(metrics().length, 1);
});

t.test('16 MiB is taken and one byte more is not, before or after gzip, with or without a length', async (t) => {
  const { url, metrics } = await receiver(t);
  for (const [size, status] of [
    [LIMIT + 1, 413],
    [LIMIT, 200],
  ]) {
    const body = Buffer.from(request([gauge('a')]).padEnd(size));
    t.equal((await post(url, body)).status, status);
    t.equal((await post(url, Readable.from([body]))).status, status);
    t.equal((await post(url, gzipSync(body), GZIP)).status, status);
  }
  t.equal(metrics().length, 3);
});

t.test('a body of very many empty points is refused, although it is under 16 MiB', async (t) => {
  const { url } = await receiver(t);
  const protobuf = (count) => field(1, field(2, field(2, field(5, Buffer.alloc(2 * count, Buffer.from([0x0a, 0]))))));
  const json = request([{ gauge: { dataPoints: ['POINTS'] } }]).replace('"POINTS"', `${'{},'.repeat(2_000_000)}{}`);
  t.match(await post(url, protobuf(600_001), PROTOBUF), { status: 413, text: /600000 points/ });
  t.match(await post(url, protobuf(4_000_000), PROTOBUF), { status: 413, text: /4000000 fields/ });
  t.match(await post(url, json), { status: 413, text: /4000000 fields/ });
});

t.test('while batches are not taken, bodies wait up to a limit, and the rest are told to come again', async (t) => {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const { url } = await receiver(t, { onBatch: () => released, onRefusal: () => release() });
  const body = Buffer.from(request([gauge('a')]).padEnd(LIMIT));
  const answers = await Promise.all(Array.from({ length: 17 }, () => post(url, body)));
  t.same(new Set(answers.map(({ status }) => status)), new Set([200, 503]));
  t.equal((await post(url, body)).status, 200, 'the room is given back');
});

t.test('a sender that leaves in mid-body disturbs nothing', async (t) => {
  const { url, metrics } = await receiver(t, { onRefusal: () => t.fail('there is nobody to refuse') });
  const socket = connect(Number(new URL(url).port), '127.0.0.1').resume();
  socket.end('POST /v1/metrics HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 99\r\n\r\n{');
  await once(socket, 'close');
  await post(url, request([gauge('a')]));
  t.equal(metrics().length, 1);
});

t.test('any bytes get 200 or 400', async (t) => {
  const { url } = await receiver(t);
  const metric = fc.tuple(fc.constantFrom(1, 5, 7, 9, 10, 11), fc.uint8Array({ max: 100, maxLength: 12 }));
  const statuses = new Set();
  for (const [number, bytes] of fc.sample(metric, { seed: 1, numRuns: 200 })) {
    const body = field(1, field(2, field(2, field(number, field(1, bytes)))));
    statuses.add((await post(url, body, PROTOBUF)).status);
  }
  t.same(statuses, new Set([200, 400]));
});

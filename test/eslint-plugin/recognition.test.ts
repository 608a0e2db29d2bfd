import t from 'tap';
import { LIBRARIES } from '../../core/libraries/table';
import { checkMarked, configured, lint } from '../support/lint';

const names = { rules: ['metric-name'] };
const keys = { rules: ['attribute-name'] };
const typescript = { file: 'service.ts' };

t.test('declarations of every library are found', async (t) => {
  checkMarked(
    t,
    {
      'the registry': `
        registry.registerLongCounter(«'a'», 'A', '1');
        r.registerDoubleAsyncUpDownCounter(«'b'», 'B', '1', () => 1);
        LongGaugeMetric.create(registry, «'c'», 'C', '1');
        registry.registerLongCounter('es.orders.total', 'Orders', '1');`,
      'OpenTelemetry, by the name of the meter': `
        meter.createCounter(«'a'»);
        this.httpMeter?.createHistogram(«'b'»);
        provider.getMeter('x').createGauge(«'c'»);
        anything.createObservableGauge(«'d'»);`,
      'OpenTelemetry, by where the meter comes from': `
        import * as api from '@opentelemetry/api';
        const m = api.metrics.getMeter('shop');
        const n = registry.asMeter();
        m.createCounter(«'a'»);
        n['createCounter'](«'b'»);`,
      'prom-client by import, alias and namespace': `
        import client, { Counter as Tally } from 'prom-client';
        import * as next from '@prometheus-io/client';
        new Tally({ name: «'a'» });
        new client.Gauge({ name: «'b'» });
        new next.Summary({ name: «'c'» });`,
      'prom-client by require, also as compilers write it': `
        const { Counter: Tally } = require('prom-client');
        const Gauge = require('prom-client').Gauge;
        const prom_1 = __importDefault(require('prom-client'));
        const { Summary } = await import('prom-client');
        new Tally({ name: «'a'» });
        new Gauge({ name: «'b'» });
        new prom_1.default.Histogram({ name: «'c'» });
        new Summary({ name: «'d'» });`,
      'prom-client through a re-export, a wrapper or a provider': `
        import { Counter } from './prometheus.js';
        new Counter({ name: «'a'», help: 'A' });
        register.gauge({ name: «'b'», help: 'B' });
        makeCounterProvider({ name: «'c'», help: 'C' });`,
      'a subclass of a prom-client class': `
        import { Counter } from 'prom-client';
        class Orders extends Counter { constructor() { super({ name: «'a'», help: 'A' }); } }`,
      'Prometheus names are spelled with underscores': `
        register.counter({ name: 'es_http_requests_total', help: 'Requests' });
        register.counter({ name: «'es.http.requests.total'», help: 'Requests' });
        meter.createCounter(«'es_http_errors_total'»);`,
      StatsD: `
        import StatsD from 'hot-shots';
        const client = new StatsD();
        client.increment(«'a'»);
        client.increment([«'b'», «'c'»]);
        client.asyncTimer(work, «'d'»);
        tracer.dogstatsd.gauge(«'e'», 1);`,
      "a StatsD client's prefix is part of the name": `
        const statsd = new StatsD({ prefix: 'es.shop' });
        statsd.increment('orders.total');
        statsd.increment(«'orders'»);
        const childStatsd = new StatsD({ prefix: 'shop.' }).childClient({ prefix: 'es.' });
        childStatsd.increment('orders.total');
        const otherStatsd = new StatsD({ prefix: process.env.PREFIX });
        otherStatsd.increment('orders');
        const oldStatsd = new StatsD('localhost', 8125, 'es.');
        oldStatsd.increment('orders.total');
        oldStatsd.increment(«'orders'»);`,
      'the Elastic APM agent': `
        const agent = require('elastic-apm-node').start();
        agent.registerMetric(«'a'», () => 1);`,
    },
    names,
  );
});

t.test('an alias keeps the instrument of the class that it stands for', async (t) => {
  checkMarked(
    t,
    {
      'by import and by require': `
        import { Counter as Tally, Gauge as SummaryGauge } from 'prom-client';
        const { Histogram: Spread } = require('prom-client');
        new Tally({ name: «'es_a_current'», help: 'A', labelNames: [] });
        new Spread({ name: «'es_b_total'», help: 'B', labelNames: [] });
        new SummaryGauge({ name: 'es_c_current', help: 'C' });`,
    },
    { rules: ['suffix-matches-instrument'] },
  );
});

t.test('no call of the table is lost when files are dismissed by their text', async (t) => {
  for (const { call, library, name } of Object.values(LIBRARIES).flatMap(({ declarations }) => declarations)) {
    const receiver = { 'prom-client': `require('prom-client')`, 'hot-shots': 'statsd', 'elastic-apm-node': 'apm' }[
      library
    ];
    const given = [...Array(name.argument).fill('x'), name.property ? `{ name: 'bad' }` : `'bad'`];
    t.equal(lint(`${receiver ?? 'meter'}.${call}(${given})`, names).length, 1, call);
  }
});

t.test('unrelated code is left alone', async (t) => {
  const code = `
    import { Counter } from './widgets.js';
    import { createHistogram } from 'node:perf_hooks';
    const clicks = new Counter({ name: 'Clicks' });
    clicks.inc({ by: 2 });
    store.increment('visits', { by: 1 });
    await redis.set('user.name', 'x');
    await User.increment('age', { where: { userId } });
    new Set().add(1, { foo: 1 });
    recorder.record(1, { url: req.url });
    observer.observe(element, { childList: true });
    parameter.createCounter('x');
    createHistogram({ figures: 3 });
    program.addOption({ name: 'verbose', help: 'Say more' });
    console.count('label');
    const cache = await require('dd-trace').trace('load', () => load());
    cache.set('key', 1);
    plot.histogram('data.csv', { bins: 3 });
    plot.histogram('data.csv', 'age');
    function shadowed(require) { const Gauge = class {}; return new Gauge({ name: 'Fuel' }); }`;
  t.strictSame(lint(code), []);
});

t.test("a class's own method is not the library's, whatever it is called", async (t) => {
  const code = (name) => `
    class Pump {
      start(provider) { this.createUpDownCounter(provider.getMeter('pump'), { name: ${name} }); }
      stop(meter) { this.createObservableGauge('idle', meter); }
      createUpDownCounter(meter, spec) { return meter.createUpDownCounter(spec.name); }
      createObservableGauge(state, meter) { return watch(state, meter); }
    }`;
  const rules = ['metric-name', 'no-dynamic-name'];
  checkMarked(t, { valid: code("'es.pump.strokes.current'"), invalid: code("«'strokes'»") }, { rules });
});

t.test('each form of a gauge has its keys read', async (t) => {
  const code = `
    const options = { attributes: [«'a'»] }, read = () => ({ value: 1, attributes: { «b»: 1 } });
    registry.registerLongGauge('es.a.current', 'A', '1', options).add(1, { «a»: 1 });
    registry.registerLongGauge('es.b.current', 'B', '1', read);
    registry.registerDoubleGauge('es.c.current', 'C', '1').set(1, { «c»: 1 });
    registry.registerDoubleAsyncGauge('es.d.current', 'D', '1', () => ({ value: 1, attributes: { «d»: 1 } }), { attributes: [«'d'»] });
    registry.registerLongCounter('es.e.total', 'E', '1').zero({ «e»: 1 });`;
  checkMarked(t, { code, 'where variables are traced for their help': `${code} const o = { help };` }, keys);
});

t.test('names are traced to where they are written', async (t) => {
  checkMarked(
    t,
    {
      'a constant, reported once': `const NAME = «'a'»; statsd.increment(NAME); statsd.increment(NAME);`,
      'constants joined': `
        const ROOT = 'es', AREA = ROOT + '.shop';
        meter.createCounter(\`\${AREA}.orders.total\`);
        meter.createCounter(«\`\${AREA}.orders\`»);
        meter.createCounter(«[AREA, 'x'].join('.')»);`,
      'object members': `
        const NAMES = Object.freeze({ http: { a: «'a'», unused: 'b' }, c: «'c'» });
        const { c } = NAMES;
        meter.createCounter(NAMES.http.a);
        meter.createCounter(c);`,
      'class fields': `
        class Shop {
          static A = «'a'»;
          #b = «'b'»;
          constructor() { this.c = «'c'»; }
          start() { meter.createCounter(Shop.A); meter.createCounter(this.#b); meter.createCounter(this.c); }
        }`,
      'both sides of a choice': `meter.createCounter(ok ? «'a'» : «'b'»);`,
      'a configuration built elsewhere': `
        const base = { name: 'replaced', help: 'A' };
        const config = { ...base, name: «'a'» };
        new Counter(config);`,
      'a table of definitions': `
        for (const { name } of [{ name: «'a'» }, { name: «'b'» }]) meter.createCounter(name);
        [«'c'»].forEach((name) => meter.createGauge(name));`,
      'the argument of a helper': `
        function counter(name) { return meter.createCounter(name); }
        class Shop { #gauge(name) { return meter.createGauge(name); } start() { this.#gauge(«'a'»); } }
        counter(«'b'»);
        counter('es.orders.total');`,
      'a whole name after a run-time prefix': `
        export default (prefix) => new Gauge({ name: «prefix + NAME», help: 'A' });
        const NAME = 'a_b';`,
      'a wrapper that adds to the name is not given the whole': `
        const counter = ({ name, help }) => new Counter({ name: 'es_' + name, help });
        counter({ name: 'orders_total', help: 'Orders' });
        counter({ name: «'orders'», help: 'Orders' });`,
      "a helper's constant prefix is part of the name": `
        const ROOT = 'es.';
        const counter = (rest) => meter.createCounter(ROOT + rest);
        const shop = (name) => counter(\`shop.\${name}\`);
        const old = (options) => meter.createCounter('shop.' + options.name);
        counter('orders.total');
        shop('total');
        shop(«'orders'»);
        old({ name: «'es.orders.total'» });`,
      'behind an imported prefix, or that of a helper which calls itself, names are not guessed': `
        import { PREFIX } from './names.js';
        const counter = ({ name, help }) => new Counter({ name: PREFIX + name, help });
        counter({ name: 'orders_total', help: 'Orders' });
        function nested(name) { meter.createCounter('es.' + name); nested('inner.' + name); }`,
      'an import may hold anything': `
        import { NAME, ROOT } from './names.js';
        meter.createCounter(NAME);
        meter.createCounter(ROOT + 'orders.total');`,
      'a variable that is built up is not its first value': `
        let name = 'es.shop.';
        name += 'orders.total';
        let chosen = '';
        if (ok) chosen = 'es.orders.total';
        meter.createCounter(name);
        meter.createCounter(chosen);`,
    },
    names,
  );
  checkMarked(
    t,
    {
      'enums and assertions': `
        enum Name { A = «'a'», Unused = 'b' }
        const NAMES = { c: «'c'» } as const satisfies Names;
        meter.createCounter(Name.A);
        meter!.createCounter(NAMES.c as string);`,
      'a namespace': `namespace Names { export const A = «'a'»; } meter.createCounter(Names.A);`,
      'a meter known by its annotation': `
        import type { Meter } from '@opentelemetry/api';
        class Shop { constructor(private readonly m: Meter) { this.m.createCounter(«'a'»); } }
        function start(source?: Meter | null) { source?.createCounter(«'b'»); }`,
    },
    { ...names, ...typescript },
  );
});

t.test('attribute keys are found in each form', async (t) => {
  checkMarked(
    t,
    {
      'the registry': `
        const c = registry.registerLongCounter('es.a.total', 'A', '1', { attributes: [«'a'», 'error_type'] });
        c.increment({ «a»: 1 });
        c.incrementBy(2, { «a» });
        c.bind({ «'a'»: 1 });
        const h = registry.registerLongHistogram('es.b.time', 'B', 'ms');
        const stop = h.startTimer({ «b»: 1 });
        stop({ «c»: 1 });
        registry.getLongCounter('es.c.total').increment({ «d»: 1 });`,
      "the registry's callbacks": `
        registry.registerLongGauge('es.a.current', 'A', '1', () => ({ value: 1, attributes: { «a»: 1 } }));
        registry.registerLongGauge('es.b.current', 'B', '1', async () => pools.map((p) => ({ value: 1, attributes: { «b»: p } })));
        registry.registerLongGauge('es.c.current', 'C', '1', read);
        registry.registerLongGauge('es.d.current', 'D', '1', () => load().then((value) => ({ value, attributes: { «d»: 1 } })));
        function read() { const all = []; all.push({ value: 1, attributes: { «c»: 1 } }); return all; }`,
      'old keys are exempt, unless they are denied': `
        registry.registerLongCounter('es.a.total', 'A', '1', {
          legacy: { name: 'old', attributes: { es_a_b: 'old', es_a_c: «'index'», «bad»: 'older' } },
        });`,
      'objects built elsewhere': `
        const KEY = «'a'»;
        const base = { «b»: 1 };
        const of = (request) => ({ «c»: request.method });
        const c = meter.createCounter('es.a.total');
        const all = { [KEY]: 1, ...base, ...(ok && { «d»: 1 }), [unknown()]: 1 };
        all.«e» = 1;
        c.add(1, all);
        c.add(1, Object.assign({}, of(request)));`,
      'instruments in fields, objects and parameters': `
        class Shop {
          #a = meter.createCounter('es.a.total');
          constructor() { this.b = meter.createHistogram('es.b.time'); }
          sell() { this.#a.add(1, { «a»: 1 }); this.b?.record(1, { «b»: 1 }); this.other.add(1, { fine: 1 }); }
        }
        class Lazy {
          get e() { return (this.made ??= meter.createCounter('es.e.total')); }
          sell() { this.e.add(1, { «e»: 1 }); }
        }
        const create = () => ({ http: { c: meter.createCounter('es.c.total') } });
        const { http } = create();
        http.c.add(1, { «c»: 1 });
        let late;
        function start() { late ??= meter.createCounter('es.d.total'); count(late); }
        function count(counter) { counter.add(1, { «d»: 1 }); }`,
      "OpenTelemetry's callbacks": `
        const g = meter.createObservableGauge('es.a.current');
        g.addCallback((result) => result.observe(1, { «a»: 1 }));
        class Pool { start() { g.addCallback(this.read.bind(this)); } read(result) { result.observe(1, { «c»: 1 }); } }
        meter.addBatchObservableCallback((batch) => batch.observe(g, 1, { «b»: 1 }), [g]);`,
      'prom-client': `
        const h = new Histogram({ name: 'es_a_time', help: 'A', labelNames: [«'a'»], collect() { this.observe({ «a»: 1 }, 1); } });
        h.labels({ «a»: 1 }).observe(1);
        h.labels('GET').observe(1);
        h.startTimer({ «a»: 1 })({ «a»: 2 });
        h.observe({ labels: { «a»: 1 }, value: 1, exemplarLabels: { traceId } });`,
      'StatsD tags': `
        statsd.increment('es.a.total', { «a»: 1 });
        statsd.gauge('es.b.current', 1, 0.5, [«'b:1'», «\`c:\${c}\`», «'d:' + d», 'es_a_b:1', 'bare', \`\${key}:1\`]);
        statsd.gauge('es.b.current', 1, «'e:1'»);
        statsd.timing('es.c.time', 1, { sampleRate: 0.5, tags: { «f»: 1 } });
        statsd.set('es.d.current', 'user:1');`,
      'the Elastic APM agent': `apm.registerMetric('es.a.current', { «a»: 1 }, () => 1);`,
      'denied keys': `meter.createCounter('es.a.total').add(1, { «es_event_timestamp»: 1, «index»: 1 });`,
    },
    keys,
  );
  checkMarked(
    t,
    {
      'type arguments': `
        interface Labels { «a»: string }
        meter.createCounter<Labels>('es.a.total');
        meter.createCounter<{ «b»: string }>('es.b.total');
        register.gauge<{ c: string }>({ name: 'es_c_current', help: 'C', labelNames: [«'c'»] });`,
      'instruments known by their annotation': `
        import { Counter } from 'prom-client';
        import type * as api from '@opentelemetry/api';
        import { Histogram } from './charts';
        class Shop {
          constructor(@InjectMetric('a') private a: Counter<string>, private chart: Histogram) {}
          sell(b: api.Histogram, result: api.ObservableResult) {
            this.a.inc({ «a»: 1 });
            b.record(1, { «b»: 1 });
            result.observe(1, { «c»: 1 });
            this.chart.observe({ fine: 1 }, 1);
          }
        }`,
    },
    { ...keys, ...typescript },
  );
});

t.test('es-metrics.config.json gives the root, the lists and the wrappers', async (t) => {
  const wrapper = { library: 'hot-shots', kind: 'counter', name: { argument: 0 }, attributes: { argument: 1 } };
  const dir = configured(t, {
    root: 'acme',
    allowAttributes: ['region'],
    skip: { metrics: ['old.*'], attributes: { 'acme.a.total': ['type', 'index'], acme_b_total: ['zone'] } },
    wrappers: [
      { call: 'telemetry.bump', ...wrapper },
      { call: 'tick', from: ['*/telemetry.js'], ...wrapper },
      { call: 'shop.bump', prefix: 'acme.shop.', ...wrapper },
    ],
  });
  checkMarked(
    t,
    {
      'root and lists': `
        meter.createCounter(«'es.a.total'»);
        meter.createCounter('old.requests');
        meter.createCounter('acme.a.total').add(1, { region, type, «index», acme_a_b: 1 });
        meter.createCounter('acme.b.total').add(1, { «type» });`,
      'a helper that records for several metrics': `
        const count = (counter, attributes) => counter.add(1, attributes);
        count(meter.createCounter('acme.a.total'), { type });
        count(meter.createCounter('acme.b.total'), { «kind» });`,
      wrappers: `
        import { tick as beat } from './telemetry.js';
        import { tick } from './clock.js';
        this.telemetry.bump(«'a'», { «b»: 1 });
        beat(«'c'»);
        tick('fine');
        road.bump('fine');`,
      "a wrapper's prefix": `
        shop.bump('orders.total');
        shop.bump(«'orders'»);`,
      'the skip list, behind a helper that adds a prefix': `
        import { Counter } from 'prom-client';
        const counter = ({ name, ...rest }) => new Counter({ ...rest, name: 'acme_' + name });
        counter({ name: 'b_total', help: 'B', labelNames: ['zone', «'kind'»] }).inc({ zone });`,
    },
    { rules: ['metric-name', 'attribute-name'], dir },
  );
});

t.test('code that is circular, deep or explosive is traced without a crash', async (t) => {
  const chain = (link) => Array.from({ length: 3000 }, (_, n) => `const a${n + 1} = ${link(`a${n}`)};`).join('\n');
  const codes = [
    `var a = b, b = a, o = { ...o, o }, l = [...l, l]; meter.createCounter(a).add(1, o); statsd.increment(l, l);`,
    `function f(x) { return f(f(x)); } f(meter.createCounter(f())).add(1, f(f));`,
    `class A extends A { x = this.x; m() { this.x.createCounter(this.x.y); } } var statsd = statsd.childClient(); statsd.increment(...a);`,
    `const a0 = 'x'; ${chain((a) => a)} meter.createCounter(a3000);`,
    `const a0 = 'x'; ${chain((a) => `${a} + ${a}`)} meter.createCounter(a30); meter.createCounter(a3000);`,
    `const a0 = {}; ${chain((a) => `{ ...${a}, ...${a} }`)} meter.createCounter('es.a.total').add(1, a3000);`,
    `meter.createCounter(); meter.createCounter(...all); new Counter({ name, help }); statsd.gauge([, ], null, [, ]);`,
  ];
  for (const code of codes) t.doesNotThrow(() => lint(code), code.slice(0, 50));
});

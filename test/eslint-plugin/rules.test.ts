import t from 'tap';
import { checkMarked, configured, lint } from '../support/lint';

const only = (rule, options = {}) => ({ rules: [rule], ...options });
const messagesOf = (rule, code, options = {}) => lint(code, only(rule, options)).map(({ message }) => message);
const recording = (attributes) => `meter.createCounter('es.a.total').add(1, ${attributes});`;

t.test('metric-name and attribute-name give the cause and a valid name', async (t) => {
  t.match(messagesOf('metric-name', `meter.createCounter('es.orders.count')`), [
    /^"es\.orders\.count" ends in "count", which is not a metric suffix .* Use "es\.orders\.total"\.$/,
  ]);
  t.strictSame(messagesOf('attribute-name', recording('{ httpMethod }')), [
    'Attribute "httpMethod" does not start with "es_". Use "es_http_method".',
  ]);
  t.match(messagesOf('metric-name', `meter.createCounter('{{name}}\\u001b[2J\\n')`), [
    /^"\{\{name\}\}\\u001b\[2J\\n" /,
  ]);
});

t.test("a name of OpenTelemetry's conventions is to be allowed, not renamed", async (t) => {
  t.match(lint(`meter.createHistogram('http.server.request.duration')`, only('metric-name')), [
    { message: /standard OpenTelemetry metric, so add it to "allowMetrics"/, suggested: undefined },
  ]);
});

t.test('suffix-matches-instrument', async (t) => {
  checkMarked(
    t,
    {
      'a suffix of another instrument is reported': `
        meter.createGauge(«'es.a.total'»);
        meter.createUpDownCounter(«'es.b.ratio'»);
        register.histogram({ name: «'es_c_total'», help: 'C' });
        registry.registerLongCounter(«'es.d.current'», 'D', '1');`,
      'time fits all, and a missing suffix is for metric-name': `meter.createCounter('es.a.time'); meter.createCounter('es.b');`,
      'a wrapper that hides its instrument takes any suffix': `register.avgMinMax({ name: 'es_a_total', help: 'A', labelNames: [] });`,
      'StatsD may increment a level, but not decrement a total': `
        statsd.increment('es.a.current');
        statsd.decrement(«'es.b.total'»);
        statsd.increment(«'es.c.histogram'»);`,
      "a client of the project's own may make any instrument": `
        import { collector, statsd } from './metrics';
        import datadog from 'datadog-metrics';
        collector.timing('es.a.current', 1);
        statsd.timing(«'es.b.current'», 1);
        datadog.histogram(«'es.c.current'», 1);`,
      'skip-listed and old names are exempt': `
        meter.createGauge('old.a.total');
        registry.registerLongCounter('es.b.total', 'B', '1', { legacy: { name: 'es.b.current' } });`,
    },
    only('suffix-matches-instrument', { dir: configured(t, { skip: { metrics: ['old.*'] } }) }),
  );
});

t.test('no-unit-in-name', async (t) => {
  checkMarked(
    t,
    {
      'a unit anywhere in the name is reported': `
        meter.createCounter(«'es.sent.bytes.total'»);
        register.histogram({ name: «'es_wait_ms_time'», help: 'Wait' });`,
      'a word that only contains one is fine': `meter.createCounter('es.items.sms.total');`,
      'a skip-listed name is exempt': `meter.createCounter('old.bytes');`,
    },
    only('no-unit-in-name', { dir: configured(t, { skip: { metrics: ['old.*'] } }) }),
  );
  t.match(messagesOf('no-unit-in-name', `meter.createCounter('es.sent.bytes.total')`), [/declare the unit "By"/]);
  t.match(messagesOf('no-unit-in-name', `meter.createCounter('es.sent.bytes.total', { unit: 'By' })`), [
    /declared already/,
  ]);
});

t.test('no-dynamic-name', async (t) => {
  checkMarked(
    t,
    {
      'a run-time piece is reported': `
        export function count(route, code) {
          meter.createCounter(\`es.http.\${«route»}.total\`);
          statsd.increment('es.http.' + «code» + '.total');
          statsd.increment(['es', «route», 'total'].join('.'));
          statsd.increment(\`\${«route»}.requests.total\`);
          statsd.increment(\`es.\${«code < 400 ? 'ok' : 'failed'»}.total\`);
          statsd.increment(\`es.\${«process.env.AREA»}.total\`);
          statsd.increment(\`es.\${«os.hostname()»}.total\`);
        }
        for (const pool of ['read', 'write']) meter.createGauge(\`es.pool.\${«pool»}.size\`);`,
      'so is a name that is computed whole': `
        export function count(request) {
          statsd.increment(«request.path»);
          statsd.increment(«nameFor(request)»);
          let name = 'es.http.';
          name += request.method;
          statsd.increment(«name»);
        }`,
      'constants, imported or not, are fine': `
        import { AREA, nameOf } from './names.js';
        const ROOT = 'es', local = (word) => \`es.\${word}.total\`;
        meter.createCounter(\`\${ROOT}.\${AREA}.\${AREA.toLowerCase()}.\${__BUILD__}.total\`);
        meter.createCounter(nameOf('orders'));
        meter.createCounter(local('orders'));
        meter.createCounter(ok ? 'es.a.total' : 'es.b.total');`,
      'a name is chosen from a table': `
        const NAMES = { done: 'es.jobs.done.total', failed: 'es.jobs.failed.total' };
        export function count(state) { const name = NAMES[state]; meter.createCounter(name); }`,
      'a wrapper hands a name on': `
        export const a = (name) => meter.createCounter(name);
        export const b = (options) => meter.createCounter(options.name);
        export const c = ({ name, help }) => new Counter({ name, help });
        export const d = (name) => meter.createCounter(NAMES[name]);
        export class E { constructor(name) { this.name = name; } start() { meter.createCounter(this.name); } }`,
      'a helper puts a constant before the name that it is given': `
        import { PREFIX } from './names.js';
        export const a = (name) => meter.createCounter(\`es.shop.\${name}\`);
        export const b = (config) => new Counter({ ...config, help: 'B', name: PREFIX + config.name });
        export const c = ({ name, help }) => new Counter({ name: 'es_shop_' + name, help });
        const d = (rest) => statsd.increment('es.shop.' + rest);
        d('orders.total');
        export function count(request) { d(«request.path»); d(\`\${«request.method»}.total\`); }`,
      'a value after a constant is no such name': `
        export const a = (status) => statsd.increment('es.http.' + «status»);
        export const b = (error) => statsd.increment('es.errors.' + «error.name»);
        queues.forEach((name) => statsd.increment('es.queues.' + «name»));
        for (const name of queues) statsd.increment('es.queues.' + «name»);`,
      'a prefix before a whole name is fine': `
        import { NAME } from './names.js';
        export function start(prefix) {
          new Gauge({ name: prefix + 'es_heap_size', help: 'Heap' });
          new Gauge({ name: \`\${prefix}\${NAME}\`, help: 'Heap' });
        }`,
    },
    only('no-dynamic-name'),
  );
});

t.test('no-conflicting-names', async (t) => {
  checkMarked(
    t,
    {
      'another instrument, unit, description or set of keys clashes': `
        const NAME = 'es.a.time';
        meter.createCounter(NAME, { unit: 's' });
        meter.createGauge(«NAME», { unit: 's' });
        meter.createCounter(«NAME», { unit: 'ms' });
        registry.registerLongCounter('es.b.total', 'B', '1');
        registry.registerLongCounter(«'es.b.total'», 'Other', '1');
        registry.registerDoubleCounter(«'es.b.total'», 'B', '1');
        registry.registerLongCounter(«'es.b.total'», 'B', '1', { attributes: ['es_a_b'] });`,
      'the same synchronous definition twice is one instrument': `
        registry.registerLongCounter('es.a.total', 'A', '1', { attributes: ['es_a_b', 'es_a_c'] });
        registry.registerLongCounter('es.a.total', 'A', '1', { attributes: ['es_a_c', 'es_a_b'] });
        meter.createCounter('es.b.total', { description: 'B' });
        meter.createCounter('es.b.total');`,
      'a second callback or a second prom-client metric is refused': `
        registry.registerLongGauge('es.a.current', 'A', '1', read);
        registry.registerLongGauge(«'es.a.current'», 'A', '1', read);
        new Counter({ name: 'es_b_total', help: 'B' });
        new Counter({ name: «'es_b_total'», help: 'B' });
        new Counter({ name: 'es_b_total', help: 'B', registers: [other] });`,
      'a helper may give back the metric that is there': `getCounter({ name: 'es_a_total', help: 'A' }); getCounter({ name: 'es_a_total', help: 'A' });`,
      'a metric lies under or above another': `
        meter.createGauge('es.disk.usage');
        meter.createGauge(«'es.disk.usage.status'»);
        meter.createGauge('es.heap.size.ratio');
        meter.createGauge(«'es.heap.size'»);
        meter.createGauge('es.heap.size_limit.current');`,
      'Prometheus names do not nest': `register.gauge({ name: 'es_a_usage', help: 'A' }); register.gauge({ name: 'es_a_usage_status', help: 'A' });`,
      'a StatsD name is used at many calls': `
        statsd.increment('es.a.current'); statsd.increment('es.a.current'); statsd.decrement('es.a.current');
        statsd.timing('es.b.time', 1); statsd.histogram('es.b.time', 1); statsd.gauge(«'es.b.time'», 1);`,
      'opposite branches do not meet': `
        if (old) meter.createCounter('es.a.time'); else meter.createGauge('es.a.time');
        function make() { if (old) return meter.createCounter('es.b.time'); return meter.createGauge('es.b.time'); }`,
      'tests with their own registries do not meet': `
        test('a', () => { const r = createTestRegistry(); r.registerLongCounter('es.a.time', 'A', 's'); });
        test('b', () => { const r = createTestRegistry(); r.registerLongHistogram('es.a.time', 'A', 's'); });`,
      'nor do tests that renew a shared one': `
        let r;
        beforeEach(() => { r = createTestRegistry(); });
        test('a', () => { r.registerLongCounter('es.a.time', 'A', 's'); });
        test('b', () => { r.registerLongHistogram('es.a.time', 'A', 's'); });`,
      'a closed metric frees its name': `
        registry.registerLongCounter('es.a.time', 'A', 's').close();
        registry.registerLongHistogram('es.a.time', 'A', 's');`,
      'a wrapper and the call inside it are one metric': `
        function counter(config) { return new Counter({ ...config, registers: [own] }); }
        counter({ name: 'es_a_total', help: 'A' });
        counter({ name: 'es_b_total', help: 'B' });`,
    },
    only('no-conflicting-names'),
  );
  t.strictSame(
    messagesOf('no-conflicting-names', `meter.createCounter('es.a.time');\nmeter.createGauge('es.a.time');`),
    ['"es.a.time" is a gauge here, but a counter on line 1. Make them agree, or rename one.'],
  );
});

t.test('no-high-cardinality-attribute', async (t) => {
  const cases = (make, texts) =>
    Object.fromEntries(texts.split(/\s*;\s*/).map((text) => [text, recording(make(text))]));
  checkMarked(
    t,
    {
      ...cases(
        (key) => `{ «${key}»: x }`,
        `es_user_id; userId; es_http_request_id; url; es_http_url; es_user_email; es_client_ip; 'url.full'; es_event_timestamp; es_error_message; es_event_uuid`,
      ),
      ...cases(
        (key) => `{ ${key}: x }`,
        `es_node_id; es_tenant_id; es_http_route; es_url_scheme; es_upstream_url; es_has_email; es_channel_email; es_user_role; es_node_uuid; error_type`,
      ),
      ...cases(
        (value) => `{ es_a_b: «${value}» }`,
        `req.url; ctx.request.originalUrl; req.path; crypto.randomUUID(); uuidv4(); Date.now(); new Date().toISOString(); String(user.id); \`u\${req.user?.id}\`; userId; req.params.id; err.message; req.ip ?? 'none'; user.email`,
      ),
      ...cases(
        (value) => `{ es_a_b: ${value} }`,
        `req.route.path; req.method; routeOf(req.url); req.url === '/'; new Date().getDay(); Boolean(user.id); node.id; config.url; url; err.name; Channel.email; userId ? 'user' : 'guest'`,
      ),
      'a value held in a variable': `const path = req.url; ${recording('{ es_a_b: «path» }')}`,
      'a declared key': `register.counter({ name: 'es_a_total', help: 'A', labelNames: [«'es_user_id'»] });`,
      'a value given by position': `
        const c = new Counter({ name: 'es_a_total', help: 'A', labelNames: ['es_a_b', 'es_a_c'] });
        c.labels(req.method, «req.url»).inc();`,
      'a StatsD tag': 'statsd.increment("es.a.total", [`es_a_b:${«req.url»}`]);',
    },
    only('no-high-cardinality-attribute'),
  );
});

t.test('attribute-plurality', async (t) => {
  checkMarked(
    t,
    {
      'a list needs a plural': recording(
        `{ «es_node_role»: ['a'], «es_node_key»: Object.keys(x), es_node_roles: ['a'] }`,
      ),
      'one text needs a singular': recording(`{ «es_node_roles»: 'a', «es_node_ids»: 'a', es_node_role: 'a' }`),
      'words that only look plural are fine': recording(
        `{ es_a_status: 'a', es_a_alias: 'a', es_a_os: 'a', es_a_kubernetes: 'a', es_a_class: 'a' }`,
      ),
      'so are plurals without an s': recording(`{ es_a_children: ['a'], es_a_list: ['a'], es_a_indices: ['a'] }`),
      'counts, flags, joined lists and unknown values are fine': recording(
        `{ es_a_retries: 3, es_has_errors: true, es_a_roles: 'a,b', es_a_tags: tags, es_a_tag: tag }`,
      ),
    },
    only('attribute-plurality'),
  );
});

t.test('require-description', async (t) => {
  checkMarked(
    t,
    {
      'a missing or blank description is reported': `
        meter.createCounter(«'es.a.total'»);
        meter.createCounter(«'es.b.total'», { unit: '1' });
        registry.registerLongCounter('es.c.total', «' '», '1');
        new Counter({ name: 'es_d_total', help: «''» });`,
      'one that may be there is fine': `
        meter.createCounter('es.a.total', options);
        meter.createCounter('es.b.total', { ...options });
        meter.createCounter('es.c.total', { description: describe() });
        meter.createCounter(...definition);`,
      'StatsD has none': `statsd.increment('es.a.total');`,
    },
    only('require-description'),
  );
});

t.test('valid-unit', async (t) => {
  const declaring = (unit) => `meter.createCounter('es.a.total', { unit: '${unit}' })`;
  const valid = [
    '',
    '1',
    '%',
    's',
    'ms',
    'us',
    'min',
    'h',
    'd',
    'By',
    'KiBy',
    'MBy',
    'bit/s',
    'By/s',
    '{request}',
    '{request}/s',
    '/s',
    '1/s',
    'm/s2',
    'kg.m-1',
    'Cel',
    'dB',
    'kW.h',
    '10*3',
    '[ppm]',
    'By{sent}',
    'By/(s.{core})',
  ];
  for (const unit of valid) t.strictSame(lint(declaring(unit), only('valid-unit')), [], `"${unit}" is valid`);

  const better = {
    bytes: 'By',
    Bytes: 'By',
    B: 'By',
    MB: 'MBy',
    KB: 'kBy',
    KiB: 'KiBy',
    seconds: 's',
    milliseconds: 'ms',
    µs: 'us',
    percent: '%',
    requests: '{request}',
    'bytes/sec': 'By/s',
    'requests per second': '{request}/s',
    '{open files}': '{open_file}',
  };
  for (const [unit, code] of Object.entries(better)) {
    t.match(
      lint(declaring(unit), only('valid-unit')),
      [{ text: `'${unit}'`, suggested: declaring(code) }],
      `"${unit}" becomes "${code}"`,
    );
  }
  for (const unit of ['s/', '(s', 's)(s', '{a', '$']) {
    t.match(
      lint(declaring(unit), only('valid-unit')),
      [{ message: /Use a code such as/, suggested: undefined }],
      `"${unit}" is refused`,
    );
  }
});

t.test('no-skip-listed-name', async (t) => {
  const dir = configured(t, { skip: { metrics: ['old.*', 'es.*'], attributes: { 'es.a.total': ['type'] } } });
  checkMarked(
    t,
    {
      'names that need the skip list are reported': `meter.createCounter(«'old.a'»); ${recording('{ «type» }')}`,
      'also as old names': `
        registry.registerLongCounter('es.a.total', 'A', '1', { legacy: { name: «'old.a'», attributes: { es_a_b: «'type'» } } });`,
      'valid and invalid names are not': `meter.createCounter('es.b.total').add(1, { type }); meter.createCounter('bad');`,
    },
    only('no-skip-listed-name', { dir }),
  );
});

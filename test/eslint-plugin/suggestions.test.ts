import * as prometheus from 'prom-client';
import t from 'tap';
import { lint } from '../support/lint';

/** Each case is code in which «old→new» marks what the first suggestion changes. Without a mark, none may be offered. */
function checkSuggestions(t, rule, cases: Record<string, string>, file = 'service.ts') {
  for (const [title, marked] of Object.entries(cases)) {
    const [before, after] = ['$1', '$2'].map((side) => marked.replace(/«(.*?)→(.*?)»/g, side));
    const findings = lint(before, { rules: [rule], file });
    t.not(findings.length, 0, `${title}: there is a finding`);
    if (before === after)
      t.strictSame(
        findings.flatMap(({ suggested }) => suggested ?? []),
        [],
        title,
      );
    else t.equal(findings[0]?.suggested, after, title);
  }
}

t.test('a metric is renamed wherever the file mentions it', async (t) => {
  checkSuggestions(t, 'metric-name', {
    'quotes and comments stay': `meter.createCounter(/* a */ "«orders→es.orders.total»" /* b */);`,
    'so do backticks': 'meter.createCounter(`«orders→es.orders.total»`);',
    'a constant': `const NAME = '«orders→es.orders.total»'; meter.createCounter(NAME);`,
    'an enum member': `enum Name { A = '«orders→es.orders.total»', B = 'b' } meter.createCounter(Name.A); log(Name.B);`,
    'an object member': `const N = { a: '«orders→es.orders.total»' } as const; meter.createCounter(N.a);`,
    'the end of a template': "const ROOT = 'es'; meter.createCounter(`${ROOT}.orders.«count→total»`);",
    "a helper's argument": `const make = (name) => meter.createCounter(name); make('«orders→es.orders.total»');`,
    'a look-up': `new Counter({ name: '«orders→es_orders_total»', help: 'A' }); register.getSingleMetric('«orders→es_orders_total»');`,
    'every StatsD call': `statsd.increment('«jobs→es.jobs.current»'); statsd.decrement('«jobs→es.jobs.current»');`,
    "what follows a helper's prefix": `const make = (name) => meter.createCounter('es.' + name); make('«orders→orders.total»');`,
    "what follows a client's prefix": `const statsd = new StatsD({ prefix: 'es.' }); statsd.increment('«orders→orders.total»');`,
  });
  const [{ message }] = lint(`meter.createCounter('orders'); meter.createCounter('es.orders.total');`, {
    rules: ['metric-name'],
  });
  t.notMatch(message, 'Use "es.orders.total"', 'a name that is taken is not suggested');
  const [{ suggested }] = lint(`statsd.gauge('disk.usage.status', 1); statsd.gauge('es.disk.usage', 1);`);
  t.strictSame(lint(suggested), [], 'nor one under another metric');
});

t.test('a metric is not renamed where something else would change or break', async (t) => {
  checkSuggestions(t, 'metric-name', {
    'a constant with another use': `const NAME = 'orders'; meter.createCounter(NAME); db.table(NAME);`,
    'a name that an assertion repeats': `meter.createCounter('orders'); expect(registry.value('orders'));`,
    'a name that two instruments share': `meter.createCounter('orders'); meter.createGauge('orders');`,
    'a name at very many calls': `statsd.increment('orders');`.repeat(101),
    'an exported constant': `export const NAME = 'orders'; meter.createCounter(NAME);`,
    'a constant exported later': `const NAME = 'orders'; meter.createCounter(NAME); export { NAME };`,
    'a constant with a narrow type': `const NAME: Table = 'orders'; meter.createCounter(NAME);`,
    'an object that is handed on': `const N = { a: 'orders' }; meter.createCounter(N.a); use(N);`,
    'a helper that uses the name otherwise too': `const make = (name) => (cache[name] = meter.createCounter(name)); make('orders');`,
    "a helper's wrong prefix": `const make = (name) => meter.createCounter('shop.' + name); make('orders.total');`,
    'a shared prefix': "const AREA = 'shop'; meter.createCounter(`${AREA}.orders.total`);",
    'a provider, which other files inject by name': `makeCounterProvider({ name: 'orders', help: 'A' });`,
  });
});

t.test('a unit that leaves the name is put where the library keeps it', async (t) => {
  checkSuggestions(t, 'no-unit-in-name', {
    'but not into a helper, which serves other names': `
      const make = (name) => meter.createHistogram('es.' + name);
      make('«wait.seconds.time→wait.time»');`,
    'an empty argument': `registry.registerLongCounter('es.sent.«bytes→data».total', 'Sent', '«→By»');`,
    'new options': `meter.createCounter("es.sent.«bytes→data».total"«→, { unit: "By" }»);`,
    'a new option': `meter.createCounter('es.sent.«bytes→data».total', { description: 'Sent'«→, unit: 'By'», });`,
    'a declared unit stays': `meter.createCounter('es.sent.«bytes→data».total', { unit: 'By' });`,
    'the help text': `register.counter({ name: 'es_sent_«bytes→data»_total', help: 'It\\'s sent«→ (bytes)».' });`,
    'help that has it stays': `register.counter({ name: 'es_sent_«bytes→data»_total', help: 'Bytes sent' });`,
  });
});

t.test('a key is renamed at its declaration and at every use', async (t) => {
  const key = '«httpMethod→es_http_method»';
  checkSuggestions(t, 'attribute-name', {
    'plain, quoted and shorthand keys': `
      const c = meter.createCounter('es.a.total');
      c.add(1, { ${key} /* why */: m });
      c.add(1, { "${key}": m });
      c.add(1, { «→es_http_method: »httpMethod });`,
    'a computed key and a spread': `
      const KEY = '${key}', base = { [KEY]: 1 };
      meter.createCounter('es.a.total').add(1, { ...base });`,
    'declared keys and types': `
      const h = new Histogram<'${key}'>({ name: 'es_a_time', help: 'A', labelNames: ['${key}'] as const });
      const end = h.startTimer({ ${key}: 1 });
      end({ ${key}: 2 });
      h.observe(seconds);`,
    'a private field': `
      export class Shop {
        private readonly c = registry.registerLongCounter('es.a.total', 'A', '1', { attributes: ['${key}'] });
        sell() { this.c.increment({ ${key}: 1 }); }
      }`,
    'labels that two metrics share': `
      const labelNames = ['${key}'];
      new Counter({ name: 'es_a_total', help: 'A', labelNames }).inc({ ${key}: 1 });
      new Counter({ name: 'es_b_total', help: 'B', labelNames }).inc({ ${key}: 1 });`,
    'StatsD tags': `statsd.increment('es.a.total', [\`${key}:\${m}\`]); statsd.increment('es.a.total', 1, ['${key}:GET']);`,
  });
});

t.test('a key is not renamed where a use is out of sight', async (t) => {
  const counter = `new Counter({ name: 'es_a_total', help: 'A', labelNames: ['httpMethod'] })`;
  const add = (attributes) => `meter.createCounter('es.a.total').add(1, ${attributes});`;
  checkSuggestions(t, 'attribute-name', {
    'an exported instrument': `export const c = ${counter};`,
    'an instrument that is handed on': `const c = ${counter}; serve(c);`,
    'a public field': `class Shop { c = ${counter}; }`,
    'an instrument that is looked up': `${counter}; register.getSingleMetric('es_a_total').inc(labels);`,
    'labels from elsewhere': `const c = ${counter}; export const count = (labels) => c.inc(labels, 1);`,
    'labels that are read back': `const c = ${counter}; log((await c.get()).values[0].labels.httpMethod);`,
    'a timer that is handed on': `const c = ${counter}; serve(c.startTimer());`,
    'a named label type': `type L = 'httpMethod'; ${counter.replace('Counter', 'Counter<L>')};`,
    'an annotation that repeats the key': `const c: Counter<'httpMethod'> = ${counter};`,
    'an object shared with a span': `const a = { httpMethod: 1 }; ${add('a')} span.setAttributes(a);`,
    'an object that is read': `const a = { httpMethod: 1 }; ${add('a')} log(a.httpMethod);`,
    'a key shared with a span': `const K = 'httpMethod'; ${add('{ [K]: 1 }')} span.setAttribute(K, 1);`,
    'an instrument of another file': `import { Counter } from 'prom-client'; (c: Counter) => c.inc({ httpMethod: 1 });`,
  });
});

t.test('the other rules that rename offer the same edits', async (t) => {
  checkSuggestions(t, 'suffix-matches-instrument', { suffix: `meter.createCounter('es.orders.«current→total»');` });
  checkSuggestions(t, 'attribute-plurality', {
    plural: `meter.createCounter('es.a.total').add(1, { es_a_«policy→policies»: [] });`,
  });
});

t.test('code still runs on the real prom-client after every suggestion is taken', async (t) => {
  let code = `
    const { Counter, Histogram, Registry } = prometheus;
    const registry = new Registry();
    const NAME = 'httpRequests', labelNames = ['method', 'statusCode'];
    const requests = new Counter({ name: NAME, help: 'Requests', labelNames, registers: [registry] });
    const waits = new Histogram({ name: 'wait_seconds', help: 'Waits', labelNames, registers: [registry] });
    const method = 'GET';
    requests.inc({ method, statusCode: 200 }, 2);
    requests.labels('GET', '200').inc();
    waits.startTimer({ method })({ statusCode: 200 });
    result.push(registry.getSingleMetricAsString(NAME));`;
  for (let next; (next = lint(code).find(({ suggested }) => suggested));) code = next.suggested;
  t.strictSame(lint(code), []);

  const result: Promise<string>[] = [];
  new Function('prometheus', 'result', code)(prometheus, result);
  t.match(await result[0], 'es_http_requests_total{es_http_method="GET",es_status_code="200"} 3');
});

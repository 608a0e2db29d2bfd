import t from 'tap';
import { apply, plan, scan } from '../../codemods';
import { tempProject } from '../support/project';

const FILES = {
  'src/service.js': `const { createMeterRegistry } = require('es-metrics');
const client = require('prom-client');

const registry = createMeterRegistry();
const orders = registry.registerLongCounter('orders.placed', 'Orders', '{order}', { attributes: ['channel'] });
const visits = registry.asMeter().createCounter('es.shop.visits.total');
const mails = new client.Counter({ name: 'es_mails_sent', help: 'Mails', labelNames: ['template'] });

orders.increment({ channel: 'web' });
visits.add(1, { page: 'home' });
mails.inc({ template: 'receipt' });
`,
  'ops/rules.yml': `groups:
  - name: shop
    rules:
      - record: template:mails:rate5m
        expr: sum by (template) (rate(es_mails_sent[5m]))
      - alert: Orders
        expr: rate(orders_placed_total[5m]) == 0
      - alert: Visits
        expr: es_shop_visits_total{page!="cart"} / on(page) proxy_hits_total > 2
      - alert: Mails
        expr: avg_over_time(template:mails:rate5m[1h]) > 1
`,
  'ops/shop.json': JSON.stringify({
    panels: [{ targets: [{ expr: 'sum by (channel) (orders_placed_total)', legendFormat: '{{channel}}' }] }],
    templating: { list: [{ name: 'job', type: 'query', query: 'label_values(es_mails_sent, job)' }] },
  }),
};

function shop(t, files = FILES) {
  const project = tempProject(t, files);
  const found = () => scan('src', { cwd: project.dir });
  const planned = plan(found(), { dashboards: ['ops'] });
  return {
    ...project,
    migrate: (choices) => apply(found(), planned, { dashboards: ['ops'], write: true, ...choices }),
    texts: () => Object.keys(files).map((file) => project.read(file)),
    command: (...args) => project.cli(...args, 'src', '--dashboards', 'ops'),
  };
}

t.test('bridges go in with the rename, pass the check, and come out with the saved plan', async (t) => {
  const [bridged, plain] = [shop(t), shop(t)];
  t.match(plain.migrate({}).skipped, [{ file: 'ops/rules.yml', line: 9, reason: /left as it is/ }]);
  t.same(bridged.migrate({ bridge: true }).skipped, []);
  t.match(bridged.read('ops/rules.yml'), /or .*rate\(es_mails_sent\[5m\]\)/);
  t.equal(bridged.read('src/service.js'), plain.read('src/service.js'));
  t.match(bridged.migrate({ bridge: true }), { diff: /^$/, skipped: { length: 0 } });
  t.match(bridged.command('migrate', '--bridge').stdout, /^Nothing to change/);
  t.notMatch(bridged.command('check').stdout, /undeclared-metric/);

  t.match(bridged.migrate({ step: 'remove' }), { files: ['ops/rules.yml', 'ops/shop.json'], skipped: { length: 0 } });
  const withoutJoin = (texts) => texts.map((text) => text.replace(/.*proxy_hits.*/, ''));
  t.same(withoutJoin(bridged.texts()), withoutJoin(plain.texts()));
  t.match(
    bridged.read('ops/rules.yml'),
    /expr: label_join\(es_shop_visits_total\{(\w+)!="cart"\}, "page", "", "\1"\) \/ on\(page\)/,
  );
  t.match(bridged.migrate({ step: 'remove' }), { diff: /^$/, skipped: { length: 0 } });
});

t.test('after "duplicate" and a bridged "switch", one "remove" ends the old names in code and queries', async (t) => {
  const [stepped, direct] = [shop(t), shop(t)];
  direct.migrate({ bridge: true });
  direct.migrate({ step: 'remove' });
  stepped.migrate({ step: 'duplicate' });
  t.same(stepped.migrate({ step: 'switch', bridge: true }).skipped, []);
  t.match(stepped.read('src/service.js'), /legacy/);
  t.match(stepped.read('ops/rules.yml'), /sum without \(channel\) \(rate\(es_orders.* or ignoring \(channel\) /);
  t.equal(stepped.migrate({ step: 'switch', bridge: true }).diff, '');

  t.same(stepped.migrate({ step: 'remove' }).skipped, []);
  t.same(stepped.texts(), direct.texts());
});

t.test('"check" still finds an undeclared name beside a bridge', async (t) => {
  const project = shop(t);
  project.migrate({ bridge: true });
  project.write('ops/more.yml', '- alert: A\n  expr: sum(es_mails_sent_total or es_mails_sent) / sum(es_mails_lost)\n');
  t.same(project.command('check').stdout.match(/"\w+" is queried/g), ['"es_mails_lost" is queried']);
});

t.test('--bridge says that it needs a plan later, and is refused with a step that adds none', async (t) => {
  const project = shop(t);
  t.match(project.command('migrate', '--bridge').stderr, /needs the plan\. Save it, with --save-plan/);
  t.throws(() => project.migrate({ step: 'remove', bridge: true }), { name: 'InputError', message: /adds no bridges/ });
});

t.test('"duplicate" leaves a label that a panel shows without naming it', async (t) => {
  const panel = (expr) => ({
    ...FILES,
    'ops/rules.yml': 'groups: []',
    'ops/shop.json': JSON.stringify({ panels: [{ targets: [{ expr }] }] }),
  });
  for (const [query, stays] of [
    ['es_mails_sent', true],
    ['sum without (pod) (es_mails_sent)', true],
    ['sum(es_mails_sent)', false],
  ]) {
    const project = shop(t, panel(query));
    project.migrate({ step: 'duplicate' });
    t.equal(project.read('src/service.js').includes("labelNames: ['template']"), stays, query);
  }
});

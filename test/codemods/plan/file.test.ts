import { join } from 'node:path';
import t from 'tap';
import { checkPlan, formatPlan, planRenames, readPlan } from '../../../codemods/plan';
import { parseConvention } from '../../../core/convention/config';
import { InputError } from '../../../core/input-error';
import { tempProject } from '../../support/project';
import { scanned } from '../../support/scanned';

const CODE = [
  scanned('orders.placed', 'counter', ['channel', 'région']),
  scanned('orders.failed', 'counter', ['reason', 'es_a_b']),
  scanned('job_seconds', 'histogram'),
  scanned('peers_total', 'gauge'),
  scanned('es.disk.usage', 'gauge'),
];

function read(content) {
  const saved = typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content);
  return readPlan(join(tempProject(t, { 'plan.json': saved }).dir, 'plan.json'));
}

/** The lines of `checkPlan`'s refusal, without the heading. */
function faults(renames, code = CODE) {
  try {
    checkPlan(read({ version: 1, renames }), code, 'plan.json');
    return [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.message.split('\n').slice(1);
  }
}

const placed = (to, attributes?) => ({ from: 'orders.placed', to, attributes });
const failed = (to, attributes?) => ({ from: 'orders.failed', to, attributes });
const PLACED = placed('es.orders.placed.total', { channel: 'es_order_channel' });

t.test('a saved plan reads back the same, however an editor saved it again', async (t) => {
  const plan = planRenames(CODE);
  const text = formatPlan(plan);
  for (const [form, content] of Object.entries({
    plain: text,
    BOM: `\ufeff${text}`,
    CRLF: text.replaceAll('\n', '\r\n'),
    'UTF-16LE': Buffer.from(`\ufeff${text}`, 'utf16le'),
    'UTF-16BE': Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    'Windows-1252': Buffer.from(text, 'latin1'),
  })) {
    t.strictSame(read(content), plan, form);
  }
});

t.test('a name with control characters is saved as printable text, and read back', async (t) => {
  const plan = planRenames([scanned('a.\u009b\u202e\n', 'counter', ['__proto__'])]);
  t.match(formatPlan(plan), /^[ -~\n]+$/);
  t.equal(JSON.stringify(read(formatPlan(plan))), JSON.stringify(plan));
});

t.test('an entry needs only from and to, and a key that is given its own name stays', async (t) => {
  const renames = [
    { from: 'jobs', to: 'es.jobs.total' },
    { from: 'jobs', to: 'es_jobs_total', attributes: { type: 'type' } },
  ];
  const defaults = { from: 'jobs', kind: 'unknown', attributes: {}, review: [] };
  t.strictSame(read({ version: 1, renames }).renames, [
    { ...defaults, to: 'es.jobs.total', spelling: 'dotted' },
    { ...defaults, to: 'es_jobs_total', spelling: 'underscored' },
  ]);
});

t.test('a file that is not a plan of this version is refused, with the place', async (t) => {
  const withEntry = (entry) => ({ version: 1, renames: [PLACED, entry] });
  for (const [content, message] of [
    ['', /plan\.json: the file is empty/],
    ['{ "version": 1,\n  "renames": [,] }', /plan\.json:2:15: /],
    [[PLACED], /plan\.json: the content must be an object/],
    [{ renames: [] }, /version is missing: a plan has "version": 1/],
    [{ version: '1', renames: [] }, /version must be a whole number/],
    [{ version: 2, moves: [] }, /version is 2, but this es-metrics reads plans of version 1\. Upgrade es-metrics/],
    [{ version: 0, renames: [] }, /version is 0, .* Save the plan again/],
    [{ version: 1 }, /renames is missing/],
    [{ version: 1, metrics: [] }, /unknown key "metrics"/],
    [withEntry({ from: 'a' }), /renames\[1\]\.to is missing/],
    [withEntry({ ...PLACED, labels: {} }), /renames\[1\] has the unknown key "labels"\. Use .*"attributes"/],
    [withEntry({ ...PLACED, kind: 'timer' }), /renames\[1\]\.kind must be "counter"/],
    [withEntry(placed('b', { 'a.b': null })), /renames\[1\]\.attributes\["a\.b"\] must be a string, but is null/],
  ]) {
    t.throws(() => read(content), { name: 'InputError', message });
  }
});

t.test('a plan may leave metrics and keys as they are, and need not follow the advice', async (t) => {
  t.same(faults([]), []);
  t.same(faults([PLACED]), []);
  t.same(faults([placed('orders.placed', PLACED.attributes)]), []);
  t.same(faults([{ from: 'peers_total', to: 'es_peers_total' }]), []);
});

t.test(
  'a key that the scan did not see may be planned if the metric has keys that only show at run time',
  async (t) => {
    t.same(faults([PLACED], [scanned('orders.placed', 'counter', [], { openAttributes: true })]), []);
  },
);

t.test('a plan passes at every step of its migration', async (t) => {
  const legacy = { name: 'orders.placed', attributes: { es_order_channel: 'channel' } };
  for (const [step, metric] of Object.entries({
    'both keys': scanned('orders.placed', 'counter', ['channel', 'es_order_channel']),
    'both names': scanned(PLACED.to, 'counter', ['es_order_channel'], { legacy }),
    done: scanned(PLACED.to, 'counter', ['es_order_channel']),
  })) {
    t.same(faults([PLACED], [metric]), [], step);
  }
  const underOldName = scanned('es.a.b.total', 'counter', [], { legacy: { name: 'es.a.b', attributes: {} } });
  t.same(faults([{ from: 'es.a.b', to: 'es.a.b.total' }], [underOldName]), []);
});

t.test('each fault is given with its entry, its cause and its remedy', async (t) => {
  for (const [renames, fault] of [
    [
      [placed('es.orders.count')],
      /renames\[0\] "orders.placed": "es.orders.count" ends in .* such as "es.orders.total"/,
    ],
    [[placed(PLACED.to, { channel: 'es_channel' })], /"es_channel" has one segment .* such as "es_order_channel"/],
    [[placed(PLACED.to, { channel: 'es_a_timestamp' })], /is a denied attribute name/],
    [[PLACED, placed('es.a.total')], /renames\[1\] "orders.placed": renames\[0\] is for the same metric\. Keep one/],
    [[placed('es.a.total'), failed('es.a.total')], /renames\[1\] .*"es.a.total", so the two would merge\. Choose/],
    [[placed('es.disk.usage')], /"es.disk.usage", so the two would merge/],
    [[placed('es.a.b.total'), failed('es.a_b.total')], /would merge in Prometheus, as "es_a_b_total"/],
    [[placed('es.disk.usage.total')], /"es.disk.usage.total" and "es.disk.usage" would lie one under the other/],
    [[placed('es.a.time.total'), failed('es.a.time')], /renames\[1\] .* would lie one under the other/],
    [[placed(PLACED.to, { channel: 'es_a_b', région: 'es_a_b' })], /"région" and "channel" would merge as "es_a_b"/],
    [[failed('es.a.total', { reason: 'es_a_b', es_a_b: 'es_c_d' })], /"es_a_b", which is itself renamed/],
    [[placed(PLACED.to, { chanel: 'es_a_b' })], /has neither "chanel" nor "es_a_b"\. Correct the old key/],
    [[placed('es.disk.usage'), { from: 'es.disk.usage', to: 'es.a.usage' }], /the name that renames\[1\] starts from/],
    [
      [{ from: 'order.placed', to: PLACED.to }],
      /No metric in the scanned code has this name or "es.orders.placed.total"/,
    ],
    [[{ from: 'job_seconds', to: 'es.job.time' }], /takes underscored names, .* Spell "to" with underscores/],
    [[{ from: 'job_seconds', to: 'es_job_time', attributes: { le: 'es_job_le' } }], /adds "le" itself/],
  ]) {
    const found = faults(renames);
    t.equal(found.length, 1, String(fault));
    t.match(found[0], fault);
  }
});

t.test("a new name or key may not be merely skip-listed, nor another metric's legacy name or key", async (t) => {
  const convention = parseConvention({ skip: { metrics: ['*'], attributes: { '*': ['kind'] } } }, 'test');
  const lenient = [scanned('orders.placed', 'counter', ['channel'], { convention })];
  t.equal(faults([placed('orders.total', { channel: 'kind' })], lenient).length, 2);

  const legacy = { name: PLACED.to, attributes: { es_order_channel: 'via' } };
  t.match(faults([PLACED], [CODE[0], scanned('es.sales.total', 'counter', [], { legacy })]), [/the two would merge/]);
  const migrating = scanned('orders.placed', 'counter', ['channel'], { legacy: { attributes: legacy.attributes } });
  t.match(faults([PLACED], [migrating]), [/"channel" and "via" would merge/]);
});

t.test('all faults are listed at once, in the order of the file', async (t) => {
  const plan = read({ version: 1, renames: [placed('es.disk.usage'), { from: 'x', to: 'x' }, failed('es.total')] });
  t.throws(() => checkPlan(plan, CODE, 'my-plan.json'), {
    name: 'InputError',
    message: /^my-plan\.json: the plan has 3 faults\.\n {2}renames\[0\] .*\n {2}renames\[1\] .*\n {2}renames\[2\] .*$/,
  });
});

import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { lint, marksIn, programOf, unmarked } from '../support/lint';
import { ROOT, tempProject } from '../support/project';

const SHARED = {
  'names.ts': `
    const ROOT = 'es';
    export const GOOD = \`\${ROOT}.orders.total\`;
    export const BAD = ROOT + ('.orders' as string);
    export const NAMES = { bad: 'a', good: 'es.a.total' };
    export enum Name { Bad = 'b' }
    export const KEY = 'method';
    export const COMMON = { region: 'eu', es_a_b: 1, ...{ [KEY]: 1 } };
    export const LABELS = ['zone'];
    export let changing = 'c';
    export default 'd';
    export function attributesOf(code: number) { return { code }; }`,
  'index.ts': `export * from './names'; export { Gauge } from 'prom-client';`,
  'declared.d.ts': `export declare const DECLARED: 'e'; export declare const UNKNOWN: string;`,
  'common.js': `const ROOT = 'shop'; exports.NAME = ROOT + '.orders';`,
  'metrics.ts': `
    import { metrics } from '@opentelemetry/api';
    export const m = metrics.getMeter('shop');
    export const orders = m.createCounter('es.orders.total');
    export const skipped = m.createCounter('es.skipped.total');
    interface Tally { inc(labels: object): void }
    export function create(register: { counter(config: object): Tally }) {
      return { http: { requests: register.counter({ name: 'es_a_total', help: 'A' }) } };
    }
    export type Metrics = ReturnType<typeof create>;
    export class Holder { tally: Tally; constructor(register: any) { this.tally = register.counter({ name: 'es_b_total', help: 'B' }); } }
    export class Counter { add(value: number, options: object) {} inc(options: object) {} }`,
};

const MARKED = {
  'imported-constants.ts': `
    import fallback from './names';
    import { BAD, GOOD, NAMES, Name, changing } from './index';
    import * as all from './names';
    import { DECLARED, UNKNOWN } from './declared';
    import { m } from './metrics';
    const options = { description: 'A' };
    m.createCounter(GOOD, options);
    m.createCounter(«BAD», options);
    m.createCounter(«NAMES.bad», options);
    m.createCounter(all.NAMES.good, options);
    m.createCounter(«Name.Bad», options);
    m.createCounter(«fallback», options);
    m.createCounter(«DECLARED», options);
    m.createCounter(\`es.\${UNKNOWN}.total\`, options);
    m.createCounter(changing, options);`,
  'required-constants.js': `
    const names = require('./common');
    const { NAME } = require('./common');
    statsd.increment(«names.NAME»);
    statsd.increment(«NAME»);`,
  're-exported-class.ts': `
    import { Gauge, LABELS } from './index';
    declare const rest: { help: string };
    new Gauge({ ...rest, name: «'a'», labelNames: «LABELS» });`,
  'imported-instruments.ts': `
    import { orders, skipped, type Metrics, Holder } from './metrics';
    import { KEY, attributesOf } from './names';
    orders.add(1, { «type»: 1, [«KEY»]: 1 });
    skipped.add(1, { type: 1 });
    orders.add(1, «attributesOf(200)»);
    export function serve(metrics: Metrics | null, { http }: Metrics, holder: Holder) {
      metrics?.http.requests.inc({ «a»: 1 });
      http.requests.inc({ «b»: 1 });
      holder.tally.inc({ «c»: 1 });
    }`,
  'typed-instruments.ts': `
    import type { Histogram } from '@opentelemetry/api';
    import * as prometheus from 'prom-client';
    class Extra extends prometheus.Gauge<string> {}
    export function serve(deps: { waits: Histogram; level: Extra }, roles: string[], role: string) {
      deps.waits.record(1, { «a»: 1, «es_user_role»: roles, «es_node_roles»: role });
      deps.level.set({ «b»: 1 }, 1);
      deps.level.inc(roles.length);
    }`,
  'unrelated.ts': `
    import { Counter } from './metrics';
    new Counter().add(1, { fine: 1 });
    new Counter().inc({ fine: 1 });
    new Map().set({ fine: 1 }, { fine: 1 });`,
};

const SPREAD = `import { orders } from './metrics'; import { COMMON } from './names'; orders.add(1, { ...COMMON });`;

t.test('with type information, other files are followed', async (t) => {
  const sources = {
    ...SHARED,
    ...Object.fromEntries(Object.entries(MARKED).map(([file, marked]) => [file, unmarked(marked)])),
    'spread.ts': SPREAD,
  };
  const config = JSON.stringify({ skip: { attributes: { 'es.skipped.total': ['type'] } } });
  const { dir } = tempProject(t, { ...sources, 'es-metrics.config.json': config });
  symlinkSync(join(ROOT, 'node_modules'), join(dir, 'node_modules'), 'junction');
  const program = programOf(Object.keys(sources).map((file) => join(dir, file)));
  const rules = ['metric-name', 'attribute-name', 'no-dynamic-name', 'attribute-plurality'];

  for (const [file, marked] of Object.entries(MARKED)) {
    const findings = lint(sources[file], { rules, file, dir, program });
    t.strictSame(
      findings.map(({ line, text }) => ({ line, text })),
      marksIn(marked),
      file,
    );
    t.strictSame(
      findings.flatMap(({ suggested }) => suggested ?? []).length,
      file === 're-exported-class.ts' ? 1 : 0,
      `${file}: only its own text is edited`,
    );
  }
  t.match(lint(SPREAD, { rules, file: 'spread.ts', dir, program }), [
    { text: '{ ...COMMON }', message: '"region"' },
    { text: '{ ...COMMON }', message: '"method"' },
  ]);
  t.strictSame(
    lint(sources['imported-instruments.ts'], { rules, file: 'imported-instruments.ts', dir }),
    [],
    'without it, nothing is guessed',
  );
});

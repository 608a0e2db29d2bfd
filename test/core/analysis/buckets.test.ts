import t from 'tap';
import { scan } from '../../../core/analysis/scan';
import { tempProject } from '../../support/project';
import { source } from '../../support/source';

const ofPromClient = (buckets) => `new prom.Histogram({ name: 'es_a_time', help: 'A', buckets: ${buckets} });`;
const ofRegistry = (options) => `registry.registerDoubleHistogram('es.a.time', 'A', 's', ${options});`;

const CASES = {
  'a list': [ofPromClient('[-1, 0.5, 1e3, 10_000, Infinity]'), [-1, 0.5, 1000, 10000]],
  'constants and arithmetic': [
    `const MINUTE = 60, FAST = [1, 2] as const; ${ofPromClient('[...FAST, 5 * MINUTE]')}`,
    [1, 2, 300],
  ],
  'an imported list': [`import { SLOW } from './shared'; ${ofPromClient('SLOW')}`, [10, 20]],
  'a property of an imported table': [`import { TABLE } from './shared'; ${ofPromClient('TABLE.fast')}`, [0.1]],
  'linear buckets': [ofPromClient('prom.linearBuckets(0, 10, 3)'), [0, 10, 20]],
  'exponential bounds in a constant': [`const b = prom.exponentialBuckets(1, 2, 3); ${ofPromClient('b')}`, [1, 2, 4]],
  "a helper's argument": [
    "const make = (name, buckets = [9]) => new prom.Histogram({ name, help: 'A', buckets }); make('es_a_time', [3]);",
    [3],
  ],
  "prom-client's default": ["new prom.Histogram({ name: 'es_a_time', help: 'A' });", 'default'],
  "the registry's default": [ofRegistry('{}'), 'default'],
  "the registry's list": [ofRegistry('{ buckets: [0.1, 0.3] }'), [0.1, 0.3]],
  'exponential buckets': [ofRegistry("{ buckets: 'exponential' }"), 'exponential'],
  "OpenTelemetry's advice": ["meter.createHistogram('es.a.time', { advice: { explicitBucketBoundaries: [5] } });", [5]],
  'no advice, where a view decides': ["meter.createHistogram('es.a.time');", undefined],
  'a choice at run time': [ofPromClient('process.env.FINE ? [1, 2] : [2]'), undefined],
  'a setting with a default': [ofPromClient('globalThis.settings.buckets ?? [2]'), undefined],
  'a list that is computed': [ofPromClient('[1, 2].map((bound) => bound * 1000)'), undefined],
  'a list that grows': [`const b = [1]; b.push(2); ${ofPromClient('b')}`, undefined],
  'a variable that is assigned': [`let b = [1]; if (process.env.X) b = [2]; ${ofPromClient('b')}`, undefined],
  'options from elsewhere': ["new prom.Histogram({ name: 'es_a_time', help: 'A', ...globalThis.more });", undefined],
  'options that get buckets later': [
    "const o = { name: 'es_a_time', help: 'A' }; o.buckets = [1]; new prom.Histogram(o);",
    undefined,
  ],
  'options whose buckets are replaced': [
    "const o = { name: 'es_a_time', help: 'A', buckets: [2] }; o.buckets = [1]; new prom.Histogram(o);",
    undefined,
  ],
  'a helper that is not seen': [
    "import { kit } from 'kit'; kit.histogram({ name: 'es_a_time', help: 'A' });",
    undefined,
  ],
};

for (const [kind, [code, expected]] of Object.entries(CASES)) {
  t.test(`buckets are read only where the code settles them: ${kind}`, async (t) => {
    const shared = 'export const SLOW: number[] = [10, 20];\nexport const TABLE = { fast: [0.1] };';
    const { dir } = tempProject(t, { 'a.ts': source(code), 'shared.ts': shared });
    t.strictSame(
      scan(['.'], { cwd: dir }).metrics.map(({ buckets }) => buckets),
      [expected],
    );
  });
}

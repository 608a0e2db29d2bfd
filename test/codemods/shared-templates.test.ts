import fc from 'fast-check';
import t from 'tap';
import { apply, plan, scan } from '../../codemods';
import { tempProject } from '../support/project';

// Several names go through one helper, and some are built from one word. An edit for one must not change another.

const HELPERS = [
  'event',
  '`postOffice.${event}`',
  '`post.${event}`',
  '`${APP}.${event}`',
  "APP + '.' + event",
  '`post.${event}.count`',
  "'es.' + event",
  'named(event)',
  'pass(event)',
];
const CALLS = [
  "count('letters');",
  "count('stampsSold');",
  "level('sacks');",
  'count(WORD);',
  'count(`${WORD}.late`);',
  'count(`parcels.${carrier}.sent`);',
  'count(`parcels.${carrier}.lost`);',
  "level(carrier + '.load');",
  'count(carrier);',
  'relay(carrier);',
  "relay('telegrams');",
  "count(carrier === 'van' ? 'heavy' : 'light');",
  'count(`returns.${carrier}`);',
  'statsd.gauge(`${APP}.${carrier}.fuel`, 1);',
];

const programs = fc.tuple(fc.constantFrom(...HELPERS), fc.subarray(CALLS, { minLength: 2, maxLength: 4 })).map(
  ([name, calls]) => `const statsd = new (require('hot-shots').StatsD)();
const APP = 'post', WORD = 'rounds';
const named = (event) => \`\${APP}.\${event}\`;
const pass = (event) => event;
const relay = (event) => count(event);
const count = (event) => statsd.increment(${name});
const level = (event) => statsd.gauge(${name}, 1);
function work(carrier) { ${calls.join(' ')} }
work('van');
work('bike');
`,
);

function namesSentBy(code) {
  const names: string[] = [];
  class StatsD {
    increment = (name) => names.push(name);
    gauge = this.increment;
  }
  new Function('require', code)(() => ({ StatsD }));
  return names;
}

t.test('names that share code are sent as the result says', async (t) => {
  const project = tempProject(t);
  const wrong: string[] = [];
  let renamed = 0;
  for (const program of fc.sample(programs, { seed: 1, numRuns: 120 })) {
    project.write('app.js', program);
    const found = scan('app.js', { cwd: project.dir });
    const { renames } = apply(found, plan(found), { write: true });
    const expected = namesSentBy(program).map((name) => renames.find(({ from }) => from === name)?.to ?? name);
    const code = project.read('app.js');
    if (namesSentBy(code).join() !== expected.join()) wrong.push(`${program}becomes\n${code}and not ${expected}`);
    renamed += renames.length;
  }
  t.strictSame(wrong, []);
  t.equal(renamed, 458, 'the programs do not pass because nothing changes');
});

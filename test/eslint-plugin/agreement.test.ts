import fc from 'fast-check';
import t from 'tap';
import { SUFFIXES } from '../../core/convention/instruments';
import { NamingError } from '../../sdk';
import { createTestRegistry } from '../../sdk/testing';
import { configured, lint } from '../support/lint';

const RUNS = { seed: 4, numRuns: 400 };

const CONVENTIONS = [
  {},
  {
    root: 'acme',
    allowAttributes: ['a'],
    skip: { metrics: ['es.a*'], attributes: { 'acme.*.total': ['es_a_b', 'index'], 'acme.other.time': ['b'] } },
  },
];

const oneOf = (...weighted: [number, fc.Arbitrary<string>][]) =>
  fc.oneof(...weighted.map(([weight, arbitrary]) => ({ weight, arbitrary })));

/** Mostly valid, and else just beside a rule. */
const segment = oneOf(
  [20, fc.constantFrom('a', 'b', 'node', 'v8', 'x'.repeat(30))],
  [1, fc.constantFrom('', 'a_b', '2xx', 'A', 'a-b', 'é', 'x'.repeat(31), 'timestamp', 'start')],
);

function spellings(root, separator, ending: fc.Arbitrary<string[]>) {
  const start = oneOf([6, fc.constant(root)], [1, fc.constantFrom('es', 'acme', 'ES', '')]);
  const built = fc
    .tuple(start, fc.array(segment, { maxLength: 10 }), ending)
    .map((parts) => parts.flat().join(separator));
  const special = fc.constantFrom('error_type', 'error.type', 'index', 'created', 'a', 'b', 'es_a_b', '__proto__');
  return oneOf([8, built], [1, special], [1, fc.string({ unit: 'binary' })]);
}

/** Runs the code against the real registry, and lints the very same code. */
function verdicts(code, rule, convention, dir) {
  const registry = createTestRegistry({ convention, strict: false, logLevel: 'off' });
  const linter = lint(code, { rules: [rule], dir }).length === 0;
  try {
    new Function('registry', code)(registry);
    // A key that is refused while recording is left off the point.
    const points = registry.list().flatMap(({ name }) => registry.points(name));
    return { linter, registry: points.every(({ attributes }) => Object.keys(attributes).length === 1) };
  } catch (error) {
    if (error instanceof NamingError) return { linter, registry: false };
    throw error;
  }
}

for (const convention of CONVENTIONS) {
  const { root = 'es' } = convention;
  const metricNames = spellings(
    root,
    '.',
    fc.constantFrom(...SUFFIXES, 'count').map((suffix) => [suffix]),
  );
  const keys = spellings(root, '_', fc.constant([]));
  const counter = (name, options = '{}') => `registry.registerLongCounter(${name}, 'A', '1', ${options})`;
  const metric = `'${root}.orders.total'`;

  const properties = [
    ['metric-name', 'names', metricNames, (name) => counter(name)],
    ['attribute-name', 'declared keys', keys, (key) => counter(metric, `{ attributes: [${key}] }`)],
    ['attribute-name', 'recorded keys', keys, (key) => `${counter(metric)}.increment({ [${key}]: 1 });`],
  ] as const;

  for (const [rule, subject, texts, codeOf] of properties) {
    t.test(`${rule} accepts exactly the ${subject} that the registry accepts, under the root ${root}`, async (t) => {
      const dir = configured(t, convention);
      let accepted = 0;
      const property = fc.property(texts, (text) => {
        const { linter, registry } = verdicts(codeOf(JSON.stringify(text)), rule, convention, dir);
        accepted += Number(registry);
        return linter === registry;
      });
      t.doesNotThrow(() => fc.assert(property, RUNS));
      t.ok(
        accepted > RUNS.numRuns / 5 && accepted < (RUNS.numRuns * 4) / 5,
        `both verdicts are common: ${accepted} accepted`,
      );
    });
  }
}

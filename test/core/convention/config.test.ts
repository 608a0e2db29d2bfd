import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import fc from 'fast-check';
import t from 'tap';
import { LIBRARY_IDS, OPTIONAL_PLACES } from '../../../core/convention/call-shape';
import { DEFAULT_CONVENTION, parseConvention } from '../../../core/convention/config';
import { InputError } from '../../../core/input-error';
import { INSTRUMENT_KINDS } from '../../../core/convention/instruments';
import { holds } from '../../support/names';
import { ROOT } from '../../support/project';

const schema = JSON.parse(readFileSync(join(ROOT, 'schema.json'), 'utf8'));
const fitsSchema = new Ajv({ strict: true }).compile(schema);

const WRAPPER = { call: 'metrics.counter', library: 'prom-client', kind: 'counter', name: { argument: 0 } };
const FULL = {
  $schema: './node_modules/es-metrics/schema.json',
  root: 'acme',
  allowMetrics: ['http.*'],
  allowAttributes: ['region'],
  skip: { metrics: ['old.*'], attributes: { 'acme.jobs.total': ['type'] } },
  exclude: ['**/*.generated.ts'],
  wrappers: [
    {
      ...WRAPPER,
      from: ['@acme/*'],
      prefix: 'acme_shop_',
      ...Object.fromEntries(OPTIONAL_PLACES.map((place) => [place, { argument: 1, property: place }])),
    },
  ],
};

function complaint(config) {
  try {
    parseConvention(config, 'es-metrics.config.json');
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

/** The path to every value inside `json`, its own included. */
function pathsIn(json) {
  const members = typeof json === 'object' ? Object.entries(json) : [];
  return [[], ...members.flatMap(([key, value]) => pathsIn(value).map((path) => [key, ...path]))];
}

/** A copy of `json` with `value` at `path`. `undefined` deletes what is there. */
function withValue(json, path, value) {
  const holder = { json: structuredClone(json) };
  const steps = ['json', ...path];
  steps.slice(0, -1).reduce((parent, key) => parent[key], holder)[steps.at(-1)] = value;
  return JSON.parse(JSON.stringify(holder)).json;
}

t.test('an empty configuration gives the defaults, and a full one is read as it stands', async (t) => {
  t.strictSame(parseConvention({}, 'test'), DEFAULT_CONVENTION);
  t.strictSame({ $schema: FULL.$schema, ...parseConvention(FULL, 'test') }, FULL);
  t.ok(fitsSchema({}) && fitsSchema(FULL));
  t.equal(schema.properties.root.default, DEFAULT_CONVENTION.root);
});

t.test('a mistake is reported with its place, and the schema refuses it too', async (t) => {
  const wrapped = (change) => ({ wrappers: [WRAPPER, { ...WRAPPER, ...change }] });
  for (const [config, expected] of [
    [[], 'the content must be an object, but is a list.'],
    [{ prefix: 'acme' }, 'the content has the unknown key "prefix". Use "$schema", "root", '],
    [{ root: 'Acme' }, 'root is "Acme", but a root is one word such as "acme"'],
    [{ root: 'acme.shop' }, 'root is "acme.shop", but'],
    [{ root: 'r'.repeat(31) }, '30 characters at most'],
    [{ root: null }, 'root must be a string, but is null.'],
    [{ allowAttributes: 'region' }, 'allowAttributes must be a list, but is "region".'],
    [{ skip: ['old.*'] }, 'skip must be an object, but is a list.'],
    [{ skip: { metrics: ['a', 7] } }, 'skip.metrics[1] must be a string, but is 7.'],
    [{ skip: { attributes: { 'a.b': 'type' } } }, 'skip.attributes["a.b"] must be a list, but is "type".'],
    [wrapped({ call: 'count()' }), 'wrappers[1].call is "count()", but must name a function or a method'],
    [wrapped({ library: 'statsd' }), 'wrappers[1].library must be "es-metrics", '],
    [wrapped({ name: undefined }), 'wrappers[1].name is missing: it must be an object.'],
    [wrapped({ name: { argument: -1 } }), 'wrappers[1].name.argument must be a whole number, 0 or more, but is -1.'],
  ]) {
    t.match(complaint(config), /^es-metrics\.config\.json: /);
    t.match(complaint(config), expected);
    t.notOk(fitsSchema(config), expected);
  }
});

t.test('the schema lists the libraries and instruments that the parser knows', async (t) => {
  const { library, kind } = schema.definitions.wrapper.properties;
  t.same(library.enum, LIBRARY_IDS);
  t.same(kind.enum, INSTRUMENT_KINDS);
});

t.test('the schema and the parser agree on every value at every place of a configuration', async (t) => {
  const values = [undefined, null, true, 0, -1, 1.5, '', 'a', 'A', 'a.b', 'a__b', 'a\n', [], ['a'], [1], {}, { a: [] }];
  const configs = pathsIn(FULL).flatMap((path) => values.map((value) => withValue(FULL, path, value)));
  const accepted = configs.filter((config) => complaint(config) === undefined);
  t.same(
    configs.filter((config) => fitsSchema(config)),
    accepted,
  );
  t.ok(accepted.length > 50 && accepted.length < configs.length - 50, 'both verdicts are common');
});

t.test('the schema and the parser agree on any root and any call', async (t) => {
  const property = fc.property(fc.stringMatching(/^[ab1_.$A -]{0,5}$/), (text) => {
    for (const config of [{ root: text }, { wrappers: [{ ...WRAPPER, call: text }] }]) {
      assert.equal(fitsSchema(config), complaint(config) === undefined);
    }
  });
  holds(t, property);
});

t.test('a metric that is called __proto__ is only a name', async (t) => {
  const { skip } = parseConvention(JSON.parse('{ "skip": { "attributes": { "__proto__": ["type"] } } }'), 'test');
  t.same(Object.entries(skip.attributes), [['__proto__', ['type']]]);
});

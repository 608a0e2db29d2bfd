import t from 'tap';
import { ProgramFlow } from '../../../core/analysis/flow';
import { External } from '../../../core/analysis/flow/graph';
import { reach } from '../../../core/analysis/flow/reach';
import { Project } from '../../../core/analysis/source/project';
import { tempProject } from '../../support/project';

/** The flow graph of a program, and the cell of the argument of its `probe(…)`. */
function analysed(t, code, others = {}) {
  const project = new Project([], { cwd: tempProject(t, { 'app.ts': code, ...others }).dir });
  const flow = new ProgramFlow(
    project,
    project.sources.map(({ tree }) => tree),
  );
  const probe = [...flow.calls.values()].find(({ node }) => node.expression.getText() === 'probe');
  return { flow, cell: probe.arguments[0] };
}

/** What `probe` can be given: a string by its text, an export of a dependency by its name, and the rest by kind. */
function probed(t, code, others?) {
  const describe = (value) =>
    value instanceof External
      ? `${value.specifier}:${value.name}`
      : (value.kind === 'string' && value.node.text) || value.kind;
  return analysed(t, code, others).cell.values.map(describe).sort().join(' ');
}

const CASES = {
  'a variable holds all that is ever assigned to it': ["let x = 'a'; probe(x); x = 'b';", 'a b'],
  'an inner scope hides an outer name': ["const x = 'a'; { const x = 'b'; probe(x); }", 'b'],
  'a choice gives both sides': ["probe(Math.random() ? 'a' : 'b');", 'a b'],
  'properties are told apart': ["const o = { p: 'a', q: 'b' }; probe(o.p);", 'a'],
  'a write through an alias is seen': ["const o = {}; const alias = o; alias.p = 'a'; probe(o.p);", 'a'],
  'a later property hides that of a spread': ["probe({ ...{ p: 'a' }, p: 'b' }.p);", 'b'],
  'a key that is a constant picks one property': ["const key = 'p'; probe({ p: 'a', q: 'b' }[key]);", 'a'],
  'a pair keeps its positions': ["const [, second] = ['a', 'b']; probe(second);", 'b'],
  'the calls of one function are merged': ["const same = (x) => x; same('a'); probe(same('b'));", 'a b'],
  'a default stands in for a missing argument': ["function f(x = 'a') { probe(x); } f();", 'a'],
  'a field is inherited': ["class A { p = 'a'; } class B extends A {} probe(new B().p);", 'a'],
  'a map gives back what was put in': ["const m = new Map(); m.set(1, 'a'); probe(m.get(2));", 'a'],
  'a callback gets the elements of its list': ["['a'].forEach((x) => probe(x));", 'a'],
  'a promise counts as its result': ["async function f() { return 'a'; } f().then((x) => probe(x));", 'a'],
  'an export of a dependency keeps its name': ["import { Counter as C } from 'kit'; probe(C);", 'kit:Counter'],
  'a function that nothing calls is given anything': ['export function f(x) { probe(x); }', 'unknown'],
  'so is one that is handed out': ["function f(x) { probe(x); } f('a'); setTimeout(f);", 'a unknown'],
  'a declared type says what comes from outside': [
    "class A { p = 'a'; } export function f(x: A) { probe(x.p); }",
    'a unknown',
  ],
  'a token is injected': [
    "const p = { provide: 'T', useValue: 'a' }; class A { constructor(@Inject('T') x) { probe(x); } }",
    'a unknown',
  ],
};

for (const [title, [code, expected]] of Object.entries(CASES)) {
  t.test(title, async (t) => t.equal(probed(t, code), expected));
}

t.test('values cross modules of both kinds', async (t) => {
  const files = { 'all.ts': "export * from './names';", 'names.js': "exports.NAME = 'a';" };
  t.equal(probed(t, "import { NAME } from './all'; probe(NAME);", files), 'a');
});

t.test('a cell that is too full says so, and the way of what it dropped can still be followed', async (t) => {
  const { flow, cell } = analysed(t, `let x; ${'x = {}; '.repeat(60)} probe(x);`);
  t.ok(cell.values.includes(flow.unknown));
  const dropped = [...flow.dropped].filter((value) => !cell.values.includes(value));
  t.equal(dropped.length + cell.values.length - 1, 60);
  t.ok(dropped.every((value) => reach(value).cells.includes(cell)));
});

import t from 'tap';
import { scan } from '../../../codemods';
import { tempProject } from '../../support/project';

const scanned = (t, files) => scan([], { cwd: tempProject(t, files).dir });
const keysOf = ({ metrics }) => metrics.map(({ attributes }) => attributes.map(({ key }) => key));

t.test('a key that the registry drops, since the instrument does not declare it, is no attribute', async (t) => {
  const source = `const gates = registry.registerLongCounter('es.gates.total', 'Gates', '{gate}', { attributes: ['es_gate_side'] });
    const attributes = { es_gate_side: 'north', es_gate_sdie: 'south' };
    gates.increment(attributes);`;
  t.strictSame(keysOf(scanned(t, { 'a.js': source })), [['es_gate_side']]);
});

t.test('an adapted key is known by the key that is sent', async (t) => {
  const source = `import { acceptOldKeys } from 'es-metrics/adapt';
    const KEYS = { side: 'es_gate_side' };
    const gates = meter.createCounter('es.gates.total');
    acceptOldKeys(gates, KEYS);
    gates.add(1, { side: 'north', wing: 'east' });
    const adapted = acceptOldKeys(meter, { 'es.doors.total': { side: 'es_door_side' } });
    adapted.createUpDownCounter('es.doors.total').add(1, { side: 'north' });
    adapted.createUpDownCounter('es.windows.total').add(1, { side: 'north' });`;
  t.strictSame(keysOf(scanned(t, { 'a.js': source })), [['es_gate_side', 'wing'], ['es_door_side'], ['side']]);
});

t.test('a component that imports metrics is unresolved, and no other is', async (t) => {
  const { unresolved } = scanned(t, {
    'gates.js': "export const gates = meter.createCounter('es.gates.total');",
    'format.js': 'export const format = String;',
    'Own.vue': "<script>\nimport { Counter } from 'prom-client';\n</script>",
    'User.svelte': "<script>\n\nimport { gates } from './gates.js';\n</script>",
    'Plain.astro': "---\nimport { format } from './format.js';\n---",
  });
  t.strictSame(
    unresolved.map(({ file, line }) => `${file}:${line}`),
    ['Own.vue:2', 'User.svelte:3'],
  );
});

import { Linter } from 'eslint';
import { join } from 'node:path';
import t from 'tap';
import plugin from '../../eslint-plugin';
import { createTestRegistry } from '../../sdk/testing';
import { tempProject } from '../support/project';
import { source } from '../support/source';

const CODE = source("meter.createCounter('bakery.loaves.total');");
const ROOT_ONLY = '{ "root": "bakery" }';

const rulesFound = ({ cli }) => JSON.parse(cli('check', '--format', 'json').stdout).findings.map(({ rule }) => rule);

t.test('the old name of the file is read, with advice where it shadows the package', async (t) => {
  const project = tempProject(t, { 'es-metrics.json': ROOT_ONLY, 'src/a.ts': CODE });
  t.strictSame(rulesFound(project), []);

  project.write('tsconfig.json', '{ "compilerOptions": { "baseUrl": "src" } }');
  t.strictSame(rulesFound(project), []);

  project.write('tsconfig.json', '{ "extends": "./base.json" }');
  project.write('base.json', '{ "compilerOptions": { "baseUrl": "." } }');
  t.strictSame(rulesFound(project), ['config-shadows-package']);
});

t.test('two configuration files in one folder are refused, by the command and the linter', async (t) => {
  const { cli, dir } = tempProject(t, { 'es-metrics.json': ROOT_ONLY, 'es-metrics.config.json': '{}', 'a.js': CODE });
  const complaint = /es-metrics\.json: the folder also has es-metrics\.config\.json\. Move its settings/;
  t.match(cli('check'), { status: 2, stderr: complaint });
  const messages = new Linter({ cwd: dir }).verify(CODE, [plugin.configs.recommended], join(dir, 'a.js'));
  t.match(messages[0].message, complaint);
});

t.test('the registry takes an allowed metric with any key that is not denied', async (t) => {
  const registry = createTestRegistry({ convention: { allowMetrics: ['http.client.*'] } });
  const sent = registry.registerLongCounter('http.client.sent_bytes.size', 'Sent', 'By');
  sent.increment({ 'server.address': 'a' });
  t.equal(await registry.value(sent.name, { 'server.address': 'a' }), 1);
  t.throws(() => sent.increment({ index: 'a' }), /denied/);
  t.throws(() => registry.registerLongCounter('http.server.sent', 'Sent', 'By'), /does not start with "es\."/);
});

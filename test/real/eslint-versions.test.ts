import { existsSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { configs, rules } from '../../eslint-plugin';
import { codeBlocks } from '../support/docs';
import { mustRun, run } from '../support/project';
import { installed } from '../support/published';

const blocks = codeBlocks('docs/eslint-plugin.md');
const documented = (heading, language) =>
  blocks.find((block) => block.heading === heading && block.language === language)!.code;

const SERVICE = `
import { Counter } from 'prom-client';
const requests = new Counter({ name: 'httpRequests', help: 'Requests', labelNames: ['method'] });
const waits = meter.createHistogram('es.wait.seconds.total', { unit: 'seconds' });
meter.createGauge('es.disk.usage', { description: 'Disk' });
meter.createGauge('es.disk.usage.status', { description: 'Disk' });
export function serve(req, method) {
  requests.inc({ method });
  waits.record(1, { es_http_route: req.url, es_user_role: ['a'] });
  statsd.increment(\`es.http.\${method}.total\`);
  statsd.increment('old.requests');
}`;

/** What the page of each rule gives as wrong, so that a new rule takes part by itself. */
const EXAMPLES = Object.keys(rules)
  .flatMap((name) => codeBlocks(`docs/rules/${name}.md`))
  .filter(({ heading }) => heading === 'Wrong')
  .map(({ code }, index) => [`src/wrong${index}.js`, code]);

const FILES = {
  ...Object.fromEntries(EXAMPLES),
  'src/service.js': SERVICE,
  'es-metrics.config.json': '{ "skip": { "metrics": ["old.*"] } }',
};

function findings({ dir }, file, env = {}) {
  const { stdout, stderr, status } = run('npx', ['eslint', '--format', 'json', file], dir, env);
  if (status !== 1) throw new Error(`ESLint exited with ${status}\n${stdout}\n${stderr}`);
  const results = JSON.parse(stdout).sort((a, b) => a.filePath.localeCompare(b.filePath));
  return results
    .flatMap(({ messages }) => messages)
    .map(({ ruleId, message, line, column, endColumn, suggestions = [] }) => ({
      ruleId,
      message,
      place: [line, column, endColumn],
      suggestions: suggestions.map(({ desc, fix }) => ({ desc, fix })),
    }));
}

const FORMATS = {
  flat(project, level) {
    project.write('eslint.config.mjs', documented('Flat config', 'js').replace('recommended', level));
    return findings(project, 'src');
  },
  eslintrc(project, level) {
    if (!existsSync(join(project.dir, 'eslint-plugin-es-metrics'))) {
      mustRun('sh', ['-ec', documented('.eslintrc.cjs', 'sh')], project.dir);
    }
    project.write('.eslintrc.cjs', documented('.eslintrc.cjs', 'js').replace('recommended', level));
    return findings(project, 'src', { ESLINT_USE_FLAT_CONFIG: 'false' });
  },
};

t.test(
  'the installed package reports the same under each ESLint version and format, set up as the docs say',
  async (t) => {
    const expected = {};
    for (const [version, formats] of [
      ['10', ['flat']],
      ['9', ['flat', 'eslintrc']],
      ['8.57', ['eslintrc']],
    ] as const) {
      const project = installed(t, [`eslint@${version}`], FILES);
      for (const format of formats) {
        for (const level of ['recommended', 'strict']) {
          const found = FORMATS[format](project, level);
          if (level in expected) t.strictSame(found, expected[level], `ESLint ${version}, ${format}, ${level}`);
          else expected[level] = found;
        }
      }
    }
    const firing = (level) => new Set(expected[level].map(({ ruleId }) => ruleId));
    t.strictSame(
      firing('strict'),
      new Set(Object.keys(rules).map((name) => `es-metrics/${name}`)),
      'every rule took part',
    );
    t.strictSame(firing('recommended'), new Set(Object.keys(configs.recommended.rules)));
  },
);

t.test('the plugin loads in each way, with neither ESLint nor TypeScript installed', async (t) => {
  const { dir, write } = installed(t);
  for (const name of ['eslint', 'typescript']) t.notOk(existsSync(join(dir, 'node_modules', name)), `no ${name}`);
  write(
    'load.mjs',
    `import { createRequire } from 'node:module';
     import plugin, { configs, rules } from 'es-metrics/eslint-plugin';
     const require = createRequire(import.meta.url);
     const same = [require('es-metrics/eslint-plugin'), plugin.default, configs.strict.plugins['es-metrics']];
     const heavy = Object.keys(require.cache).filter((file) => /ts-morph|opentelemetry/.test(file));
     console.log(JSON.stringify([same.every((other) => other === plugin), rules === plugin.rules, heavy]));`,
  );
  t.strictSame(JSON.parse(mustRun(process.execPath, ['load.mjs'], dir)), [true, true, []]);
});

t.test('in a TypeScript project, its types fit and it follows the instruments of other files', async (t) => {
  const compilerOptions = { module: 'nodenext', strict: true, noEmit: true, skipLibCheck: true, types: [] };
  const project = installed(t, ['eslint@10', 'typescript@6.0', 'typescript-eslint@8'], {
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'eslint.config.mjs': `
      import esMetrics from 'es-metrics/eslint-plugin';
      import tseslint from 'typescript-eslint';
      const languageOptions = { parser: tseslint.parser, parserOptions: { projectService: true } };
      export default [{ files: ['**/*.ts'], languageOptions }, esMetrics.configs.recommended];`,
    'configs.mts': `
      import esMetrics, { configs, rules } from 'es-metrics/eslint-plugin';
      import type { ESLint } from 'eslint';
      import { defineConfig } from 'eslint/config';
      import tseslint from 'typescript-eslint';
      export const plugin: ESLint.Plugin = esMetrics;
      export const plain = defineConfig(configs.strict, { plugins: { a: esMetrics, b: { rules } }, extends: [configs.recommended] });
      export const typed = tseslint.config(esMetrics.configs.recommended, { plugins: { a: esMetrics } });`,
    'metrics.ts': `
      import { createMeterRegistry } from 'es-metrics';
      export const NAME = 'orders' + '.total';
      export const registry = createMeterRegistry({ serviceName: 'shop' });
      export const orders = registry.registerLongCounter('es.orders.total', 'Orders', '1');
      export interface Tools { waits: ReturnType<typeof registry.registerDoubleHistogram<string>> }`,
    'shop.ts': `
      import { NAME, orders, registry, type Tools } from './metrics.js';
      registry.registerLongCounter(NAME, 'Orders', '1');
      orders.increment({ channel: 'web' });
      export const wait = (tools: Tools) => tools.waits.record(1, { queue: 'a' });`,
  });
  t.match(run('npx', ['tsc'], project.dir), { status: 0, stdout: /^$/ });
  const expected = [{ message: '"orders.total"' }, { message: '"channel"' }, { message: '"queue"' }];
  t.match(findings(project, 'shop.ts'), expected);
});

import t from 'tap';
import { parse } from 'yaml';
import { codeBlocks } from '../support/docs';
import { COMMAND, mustRun, run, tempProject } from '../support/project';

const code = (bounds) => `registry.registerDoubleHistogram('es.wait.time', 'Waits', 's', { buckets: [${bounds}] });\n`;
const ALERT = `groups:
  - name: slo
    rules:
      - alert: Slow
        expr: rate(es_wait_time_bucket{le="0.3"}[5m]) < 1
`;

t.test(
  'the job of docs/recipes/github-actions.md passes, and fails once a bound that an alert reads is gone',
  async (t) => {
    const [saveBaseline, workflow] = codeBlocks('docs/recipes/github-actions.md').map((block) => block.code);
    const commands = parse(workflow).jobs.check.steps.flatMap((step) => step.run ?? []);
    const project = tempProject(t, {
      'package.json': '{ "dependencies": { "es-metrics": "file:linked" } }',
      // It stands for the published package. A link to the checkout itself would have npm build that again.
      'linked/package.json': '{ "name": "es-metrics", "version": "1.0.0", "bin": "main.js" }',
      'linked/main.js': `#!/usr/bin/env node\nrequire(${JSON.stringify(COMMAND)});\n`,
      'src/metrics.js': code('0.3, 1'),
      'ops/alerts.yml': ALERT,
    });
    const env = { GITHUB_WORKSPACE: project.dir, npm_config_offline: 'true', npm_config_audit: 'false' };
    mustRun('sh', ['-ec', `npm install\n${saveBaseline}`], project.dir, env);
    const job = () => run('sh', ['-ec', commands.join('\n')], project.dir, env);
    t.match(job(), { status: 0, stdout: '✔ No errors (1 metric in 1 file)' });

    for (const broken of [ALERT.replace('[5m])', '[5m]'), `${ALERT}  - [`]) {
      project.write('ops/alerts.yml', broken);
      t.match(job(), { status: 1, stdout: 'title=es-metrics/unresolved' });
    }
    project.write('ops/alerts.yml', ALERT);

    project.write('src/metrics.js', code('0.5, 1'));
    const { status, stdout } = job();
    t.equal(status, 1);
    t.match(stdout, '::error file=ops/alerts.yml,line=5,title=es-metrics/unknown-bucket::');
    t.match(stdout, '::error file=src/metrics.js,line=1,title=es-metrics/bucket-removed::');
  },
);

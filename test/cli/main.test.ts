import { spawnSync } from 'node:child_process';
import { existsSync, openSync } from 'node:fs';
import t from 'tap';
import { version } from '../../package.json';
import { startCommand } from '../support/listen';
import { COMMAND, plainEnv, run, tempProject } from '../support/project';
import { source } from '../support/source';

const FILES = { 'src/a.ts': source("meter.createCounter('orders');"), 'empty/notes.txt': '' };

t.test('it tells its version, and each command has help with an example', async (t) => {
  const { cli } = tempProject(t);
  t.same(cli('--version'), { status: 0, stdout: `${version}\n`, stderr: '' });
  for (const command of ['migrate', 'check', 'catalog', 'listen', 'template']) {
    t.match(cli(command, '--help'), { status: 0, stdout: new RegExp(`Examples?:\n.*es-metrics ${command}`) }, command);
  }
});

t.test('a wrong call exits 2 with a clear message, no stack and no result', async (t) => {
  const { cli } = tempProject(t, FILES);
  const cases = [
    [[], /Usage: es-metrics/],
    [['chek'], /Did you mean check/],
    [['check', '--basline', 'a'], /Did you mean --baseline/],
    [['check', '--format', 'xml\x1b'], /xml\\u001b.*text, json, github, sarif/],
    [['check', '--ignore', 'nothing'], /The rules are metric-length/],
    [['check', '--baseline', 'missing.json'], /missing\.json: there is no such file/],
    [['check', '--dashboards', 'missing'], /missing: there is no such file/],
    [['check', 'scr'], /scr: there is no such file/],
    [['catalog', 'empty'], /empty/],
    [['template'], /--dataset/],
    [['template', '--dataset', 'a', '--downsample', '1d:1m'], /at least 5m/],
    [['template', '--dataset', 'a', '--elasticsearch', 'new'], /such as 9\.2/],
    [['listen', '--port', '0', '4318'], /too many arguments/],
  ];
  for (const [args, message] of cases) {
    const { status, stdout, stderr } = cli(...args);
    t.same({ status, stdout }, { status: 2, stdout: '' }, args.join(' '));
    t.match(stderr, message);
    t.notMatch(stderr, /^ +at /m);
  }
});

t.test('colour is off in a pipe unless it is forced, and NO_COLOR has the last word', async (t) => {
  const { dir } = tempProject(t, FILES);
  const isColored = (env) => run(process.execPath, [COMMAND, 'check'], dir, env).stdout.includes('\x1b[');
  t.notOk(isColored({ NO_COLOR: '' }));
  t.ok(isColored({ NO_COLOR: '', FORCE_COLOR: '1' }));
  t.notOk(isColored({ NO_COLOR: '1', FORCE_COLOR: '1' }));
});

t.test('a closed stdout is no error, and the exit code stays', async (t) => {
  const { child, ended } = startCommand(t, ['check'], tempProject(t, FILES).dir);
  child.stdout.destroy();
  t.same(await ended, { status: 1, stdout: '', stderr: '' });
});

t.test('a result that cannot be written exits 2', { skip: !existsSync('/dev/full') }, async (t) => {
  const stdio = ['ignore', openSync('/dev/full', 'w'), 'pipe'];
  const options = { cwd: tempProject(t, FILES).dir, env: plainEnv(), stdio, encoding: 'utf8' };
  t.has(spawnSync(process.execPath, [COMMAND, 'check'], options), {
    status: 2,
    stderr: 'stdout: the disk is full. Free some space and try again.\n',
  });
});

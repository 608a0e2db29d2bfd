import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { COMMAND, plainEnv } from './project';

/** Starts the built command without waiting for it. It is killed when the test ends. */
export function startCommand(t, args, cwd, env = {}) {
  const child = spawn(process.execPath, [COMMAND, ...args], { cwd, env: plainEnv(env) });
  t.teardown(() => child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  return { child, output, ended };
}

/** Starts `es-metrics listen` on a free port of loopback. `stop` resolves to its status and all its output. */
export async function startListen(t, args: string[], cwd, env = {}) {
  const { child, output, ended } = startCommand(t, ['listen', '--port', '0', ...args], cwd, env);
  const url: string = await new Promise((resolve, reject) => {
    child.stderr.on('data', () => {
      const address = /(http:\S+) /.exec(output.stderr);
      if (address) resolve(address[1]);
    });
    ended.then(({ stderr }) => reject(new Error(`listen ended before it was ready\n${stderr}`)));
  });
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return ended;
  };
  return { url, child, ended, stop };
}

/** The objects that `listen --format json` printed. */
export function records(stdout) {
  return stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}

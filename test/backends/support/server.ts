import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { plainEnv } from '../../support/project';

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/**
 * Starts a program, and waits until `readyUrl` answers with a status below 500. It is killed when the test ends, or by
 * `kill()`, without a chance to tidy up.
 */
export async function startServer(t, [file, ...args], readyUrl, { env = {}, ...options } = {}) {
  const child = spawn(file, args, { ...options, env: plainEnv(env), stdio: ['pipe', 'pipe', 'pipe'] });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (log += chunk));
  const closed = once(child, 'close');
  const stop = () => child.kill('SIGKILL');
  process.once('exit', stop);
  const kill = () => (process.off('exit', stop), stop(), closed);
  t.teardown(kill);

  const isReady = () =>
    fetch(readyUrl).then(
      ({ status }) => status < 500,
      () => false,
    );
  for (const end = performance.now() + 600_000; !(await isReady()); await sleep(100)) {
    const hasEnded = child.exitCode !== null || child.signalCode !== null;
    if (hasEnded || performance.now() > end) throw new Error(`${file} did not start:\n${log}`);
  }
  return { kill, log: () => log };
}

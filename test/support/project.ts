import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';

export const ROOT = resolve(__dirname, '../..');
export const COMMAND = join(ROOT, 'dist/cli/main.js');

const TIMEOUT_MS = 900_000;

/** A folder outside the checkout with the given files, removed when the test ends. */
export function tempProject(t, files: Record<string, string | Buffer> = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'es-metrics-')));
  t.teardown(() => rmSync(dir, { recursive: true, force: true }));
  const write = (name, content) => {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return {
    dir,
    write,
    read: (name) => readFileSync(join(dir, name), 'utf8'),
    cli: (...args) => runCommand(args, dir),
  };
}

let commandThread;

function startCommandThread() {
  const { port1, port2 } = new MessageChannel();
  const turn = new Int32Array(new SharedArrayBuffer(4));
  new Worker(join(__dirname, 'command-thread.cjs'), {
    workerData: { command: COMMAND, port: port2, turn },
    transferList: [port2],
    execArgv: [],
    // As much as a main thread has, so that deeply nested input overflows here if it would there.
    resourceLimits: { stackSizeMb: 1.15 },
  }).unref();
  return { port: port1, turn };
}

/**
 * Runs the built `es-metrics` command in a folder, on a thread that all tests of a file share.
 * A test of signals, pipes or Node's own flags needs a process: `run(process.execPath, [COMMAND, …])`.
 */
export function runCommand(args, cwd, env = {}): { status: number; stdout: string; stderr: string } {
  const { port, turn } = (commandThread ??= startCommandThread());
  const home = process.cwd();
  process.chdir(cwd);
  port.postMessage({ args, env: plainEnv(env) });
  Atomics.store(turn, 0, 1);
  Atomics.notify(turn, 0);
  const outcome = Atomics.wait(turn, 0, 1, TIMEOUT_MS);
  process.chdir(home);
  if (outcome === 'timed-out') throw new Error(`es-metrics ${args.join(' ')} did not end`);
  return receiveMessageOnPort(port)!.message;
}

/** The environment of a user's shell: without the test runner's variables, npm's settings or telemetry variables. */
export function plainEnv(extra = {}) {
  const kept = Object.entries(process.env).filter(
    ([key]) => !/^(NODE_OPTIONS$|_?TAP|OTEL_|npm_|FORCE_COLOR$)/.test(key),
  );
  return { ...Object.fromEntries(kept), ...extra };
}

export function run(command, args, cwd, env = {}) {
  const options = { cwd, env: plainEnv(env), encoding: 'utf8', maxBuffer: 1 << 28, timeout: TIMEOUT_MS } as const;
  const { status, stdout, stderr, error } = spawnSync(command, args, options);
  if (error) throw error;
  return { status, stdout, stderr };
}

/** Like `run`, but gives stdout and throws on failure. */
export function mustRun(command, args, cwd, env = {}) {
  const { status, stdout, stderr } = run(command, args, cwd, env);
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} exited with ${status}\n${stdout}\n${stderr}`);
  return stdout;
}

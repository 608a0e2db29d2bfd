import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

export const ROOT = resolve(__dirname, '../..');
export const COMMAND = join(ROOT, 'dist/cli/main.js');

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
    /** Runs the built `es-metrics` command in the folder. */
    cli: (...args) => run(process.execPath, [COMMAND, ...args], dir),
  };
}

/** The environment of a user's shell: without the test runner's variables, npm's settings or telemetry variables. */
export function plainEnv(extra = {}) {
  const kept = Object.entries(process.env).filter(
    ([key]) => !/^(NODE_OPTIONS$|_?TAP|OTEL_|npm_|FORCE_COLOR$)/.test(key),
  );
  return { ...Object.fromEntries(kept), ...extra };
}

export function run(command, args, cwd, env = {}) {
  const options = { cwd, env: plainEnv(env), encoding: 'utf8', maxBuffer: 1 << 28, timeout: 900_000 } as const;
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

import { spawn } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { plainEnv, ROOT, tempProject } from './project';

/** A project in which `es-metrics` is the built checkout, beside the packages that the docs' examples import. */
export function linkedProject(t, files = {}) {
  const project = tempProject(t, files);
  mkdirSync(join(project.dir, 'node_modules'));
  symlinkSync(ROOT, join(project.dir, 'node_modules/es-metrics'), 'junction');
  for (const scope of ['@opentelemetry', '@types', 'https-proxy-agent']) {
    symlinkSync(join(ROOT, 'node_modules', scope), join(project.dir, 'node_modules', scope), 'junction');
  }
  return project;
}

/** Runs Node without blocking, so that a receiver in the test's own process can answer it. Ends it at the timeout. */
export function runNode(args, cwd, env = {}, timeout = 60_000) {
  const child = spawn(process.execPath, args, { cwd, env: plainEnv(env), timeout });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (chunk) => (output[stream] += chunk));
  return new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output })));
}

import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mustRun, ROOT, run, tempProject } from './project';

/** Published code that declares metrics, with the folder that holds the declarations. */
export const PUBLISHED = {
  runtimeNode: { spec: '@opentelemetry/instrumentation-runtime-node@0.37.0', folder: 'dist' },
  promClient: { spec: 'prom-client@15.1.3', folder: 'lib/metrics' },
  gossipsub: { spec: '@chainsafe/libp2p-gossipsub@14.1.2', folder: 'src' },
  lodestar: { spec: '@lodestar/beacon-node@1.44.0', folder: 'src' },
  ddTrace: { spec: 'dd-trace@6.21.0', folder: 'packages/dd-trace/src/runtime_metrics' },
};

/** A fresh copy of a package from npm, without its dependencies. Needs the network. */
export function unpack(t, spec) {
  const cache = join(ROOT, 'node_modules/.cache/published');
  const tarball = join(cache, `${spec.replace(/^@/, '').replace(/[/@]/g, '-')}.tgz`);
  mkdirSync(cache, { recursive: true });
  if (!existsSync(tarball)) mustRun('npm', ['pack', '--silent', spec], cache);
  const project = tempProject(t);
  mustRun('tar', ['xzf', tarball, '--strip-components=1'], project.dir);
  return project;
}

/** The executable of another major version of Node.js, from npm. Needs the network. */
export function nodeBinary(major) {
  const folder = join(ROOT, `node_modules/.cache/node-${major}`);
  const name = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform}-${process.arch}`;
  const binary = join(folder, 'node_modules', name, 'bin/node');
  if (!existsSync(binary)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{}');
    mustRun('npm', ['install', `${name}@${major}`], folder);
  }
  return binary;
}

/** A new project with this package installed from `npm pack`, beside the given packages. Needs the network. */
export function installed(t, packages: string[] = [], files = {}) {
  const project = tempProject(t, { 'package.json': '{ "name": "app", "private": true }', ...files });
  const packed = mustRun('npm', ['pack', '--silent', '--ignore-scripts', '--pack-destination', project.dir], ROOT);
  const tarball = join(project.dir, packed.trim().split('\n').at(-1)!);
  const { status, stdout, stderr } = run('npm', ['install', tarball, ...packages], project.dir);
  if (status !== 0) throw new Error(`npm install failed\n${stdout}\n${stderr}`);
  return { ...project, tarball, installLog: stdout + stderr };
}

const TABLES = join(ROOT, '../shared/data');

/** The options of a test that calls `readTable`. Without the tables it is skipped, but in CI it fails. */
export const NEEDS_TABLES = {
  skip: !existsSync(TABLES) && !process.env.CI && `needs the tables of real names in ${TABLES}`,
};

/** The rows of a table of real names, kept beside the checkout. */
export function readTable(name): Record<string, string>[] {
  const [header, ...rows] = readFileSync(join(TABLES, name), 'utf8').split('\n').filter(Boolean);
  const columns = header.split('\t');
  return rows.map((row) => Object.fromEntries(columns.map((column, index) => [column, row.split('\t')[index] ?? ''])));
}

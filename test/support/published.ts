import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { COMMAND, mustRun, ROOT, run, tempProject } from './project';

/** Published code that declares metrics, with the folder that holds the declarations. */
export const PUBLISHED = {
  runtimeNode: { spec: '@opentelemetry/instrumentation-runtime-node@0.37.0', folder: 'dist' },
  promClient: { spec: 'prom-client@15.1.3', folder: 'lib/metrics' },
  gossipsub: { spec: '@chainsafe/libp2p-gossipsub@14.1.2', folder: 'src' },
  lodestar: { spec: '@lodestar/beacon-node@1.44.0', folder: 'src' },
  ddTrace: { spec: 'dd-trace@6.21.0', folder: 'packages/dd-trace/src/runtime_metrics' },
};

const CACHE = join(ROOT, 'node_modules/.cache/published');

/** A folder that `fill` fills once. It appears only when it is complete, since another test file may want it too. */
function downloaded(name, fill) {
  const folder = join(CACHE, name.replace(/[/@]/g, '-'));
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    fill(draft);
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}

/** A fresh copy of a package from npm, without its dependencies. Needs the network. */
export function unpack(t, spec) {
  const folder = downloaded(spec, (draft) => mustRun('npm', ['pack', '--silent', spec], draft));
  const project = tempProject(t);
  mustRun('tar', ['xzf', join(folder, readdirSync(folder)[0]), '--strip-components=1'], project.dir);
  // A large project gets the heap and the cold start that a user's run has.
  return { ...project, cli: (...args) => run(process.execPath, [COMMAND, ...args], project.dir) };
}

/** The executable of another major version of Node.js, from npm. Needs the network. */
export function nodeBinary(major) {
  const name = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform}-${process.arch}`;
  const folder = downloaded(`${name}@${major}`, (draft) => {
    writeFileSync(join(draft, 'package.json'), '{}');
    mustRun('npm', ['install', `${name}@${major}`], draft);
  });
  return join(folder, 'node_modules', name, 'bin/node');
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

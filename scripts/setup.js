// Makes a checkout ready: installs the dependencies if they are missing or out of date, and builds.
// With --clean it builds from nothing, so that no output of a deleted file gets packed.
const { execSync } = require('node:child_process');
const { existsSync, readFileSync, rmSync } = require('node:fs');
const { join, resolve } = require('node:path');

const root = resolve(__dirname, '..');

function readJson(path) {
  return existsSync(join(root, path)) ? JSON.parse(readFileSync(join(root, path), 'utf8')) : undefined;
}

function isInstalled(name) {
  const version = readJson(`node_modules/${name}/package.json`)?.version;
  // While npm installs or packs, it has chosen the versions itself.
  if (process.env.npm_lifecycle_event === 'prepare') return version !== undefined;
  return version === lock.packages[`node_modules/${name}`].version;
}

function npm(command) {
  // Its output goes to stderr, since `npm pack` prints a result on stdout.
  execSync(`npm ${command}`, { cwd: root, stdio: ['ignore', 2, 2] });
}

// npm 10 runs `prepare` even for `npm pack --ignore-scripts`. That would delete dist/ while other tests read it.
const isUnwanted = process.env.npm_lifecycle_event === 'prepare' && process.env.npm_config_ignore_scripts === 'true';
if (isUnwanted && existsSync(join(root, 'dist'))) process.exit();

const lock = readJson('package-lock.json');
const { dependencies, devDependencies } = readJson('package.json');
const names = Object.keys({ ...dependencies, ...devDependencies });
try {
  if (!names.every(isInstalled)) npm('ci --include=dev --ignore-scripts --no-dry-run');
  if (process.argv.includes('--clean')) rmSync(join(root, 'dist'), { recursive: true, force: true });
  npm('run --silent build');
} catch (error) {
  if (typeof error.status !== 'number') throw error;
  // The command has printed what went wrong.
  process.exit(error.status);
}

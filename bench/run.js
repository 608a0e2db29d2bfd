// node bench/run.js [suite]... [--only TEXT]... [--runs N] [--node PATH]...
// A suite is a folder with an index.js, which exports its cases: { name, run({ runs }) }. `run` gives rows to print.
// Prints a table, from which docs/performance.md takes its figures, with two columns for each --node.
const { execFileSync, execSync } = require('node:child_process');
const { existsSync, readdirSync } = require('node:fs');
const { cpus } = require('node:os');
const { join } = require('node:path');
const { parseArgs } = require('node:util');
const { useNode } = require('./support/measure');
const { formatRows, formatHead } = require('./support/rows');

const FOLDERS = readdirSync(__dirname).filter((name) => existsSync(join(__dirname, name, 'index.js')));
const SUITES = [...new Set(['registry', ...FOLDERS])];

function installPeers() {
  const peers = Object.keys(require('./package.json').dependencies);
  if (peers.every((name) => existsSync(join(__dirname, 'node_modules', name)))) return;
  execSync('npm ci --no-audit --no-fund --loglevel=error', { cwd: __dirname, stdio: ['ignore', 2, 2] });
}

function readArguments() {
  const options = {
    only: { type: 'string', multiple: true, default: [''] },
    runs: { type: 'string', default: '3' },
    node: { type: 'string', multiple: true, default: [process.execPath] },
  };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const stranger = positionals.find((name) => !SUITES.includes(name));
  if (stranger !== undefined) throw new Error(`There is no suite "${stranger}". Use ${SUITES.join(', ')}.`);
  if (!/^[1-9]\d*$/.test(values.runs)) throw new Error('--runs takes a whole number, 1 or more.');
  const suites = positionals.length > 0 ? positionals : SUITES;
  return { suites, only: values.only, runs: Number(values.runs), nodes: values.node };
}

async function main() {
  const { suites, only, runs, nodes } = readArguments();
  if (!existsSync(join(__dirname, '../dist/sdk/index.js'))) throw new Error('Run "npm run build" first.');
  installPeers();
  const all = suites.flatMap((suite) => require(`./${suite}`));
  const isNamed = ({ name }, text) => name.toLowerCase().includes(text.toLowerCase());
  const unknown = only.find((text) => !all.some((one) => isNamed(one, text)));
  if (unknown !== undefined) {
    throw new Error(`No case has "${unknown}" in its name. They are:\n${all.map(({ name }) => name).join('\n')}`);
  }
  const cases = all.filter((one) => only.some((text) => isNamed(one, text)));

  const versions = nodes.map((node) => execFileSync(node, ['--version'], { encoding: 'utf8' }).trim().slice(1));
  console.log(`${cpus().length} × ${cpus()[0]?.model}\n\n${formatHead(versions)}`);
  for (const { run } of cases) {
    const rowsByNode = [];
    for (const node of nodes) {
      useNode(node);
      rowsByNode.push(await run({ runs }));
    }
    console.log(formatRows(rowsByNode));
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});

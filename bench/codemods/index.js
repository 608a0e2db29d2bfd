const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { inProcess, medians } = require('../support/measure');
const { withPackage } = require('../support/published');
const { withGenerated } = require('./generated');

const measure = (dir, args) => inProcess(join(__dirname, 'command.js'), dir, ...args);

function linesIn(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'));
  return files.reduce((lines, name) => lines + readFileSync(join(folder, name), 'utf8').split('\n').length - 1, 0);
}

const onLodestar = {
  name: '`check` and `migrate` on `@lodestar/beacon-node`',
  async run({ runs }) {
    const commands = [['parse'], ['check', 'src'], ['migrate', 'src', '--no-type-check']];
    const [lines, parse, check, migrate] = await withPackage('@lodestar/beacon-node@1.44.0', async (dir) => [
      linesIn(join(dir, 'src')),
      ...(await medians(commands, runs, (args) => measure(dir, args))),
    ]);
    const [idle] = await medians([1], runs, (size) => withGenerated(size, (dir) => measure(dir, ['migrate', 'src'])));
    const perLine = ({ megabytes }) => ((megabytes - idle.megabytes) * 1024) / lines;
    const against = ['ts-morph parsing it', parse.ms];
    return [
      { work: '`check` on `@lodestar/beacon-node`', unit: 'ms', ours: check.ms, against },
      { work: '`migrate --no-type-check` on the same', unit: 'ms', ours: migrate.ms, against },
      {
        work: 'Its peak memory for each source line, beyond that for one small file',
        unit: 'KB',
        ours: perLine(migrate),
        against: ['ts-morph parsing it', perLine(parse)],
      },
    ];
  },
};

const tenfold = {
  name: 'Ten times the files and dashboards',
  async run({ runs }) {
    const args = ['migrate', 'src', '--dashboards', 'dashboards'];
    const [small, large] = await medians([200, 2000], runs, (size) => withGenerated(size, (dir) => measure(dir, args)));
    const work = '`migrate` on 2,000 files and dashboards';
    return [
      { work: `${work}: time`, unit: 'ms', ours: large.ms, against: ['200 of each', small.ms] },
      {
        work: `${work}: memory`,
        unit: 'MB',
        ours: large.megabytes,
        against: ['200 of each', small.megabytes],
      },
    ];
  },
};

module.exports = [onLodestar, tenfold];

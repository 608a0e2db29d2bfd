const { join } = require('node:path');
const { inProcess, medians } = require('../support/measure');
const { withPackage } = require('../support/published');
const { withGenerated } = require('./generated');

const measure = (dir, args) => inProcess(join(__dirname, 'command.js'), dir, ...args);

const onLodestar = {
  name: '`check` and `migrate` on `@lodestar/beacon-node`',
  async run({ runs }) {
    const [parse, check, migrate] = await withPackage('@lodestar/beacon-node@1.44.0', (dir) =>
      medians([['parse'], ['check', 'src'], ['migrate', 'src']], runs, (args) => measure(dir, args)),
    );
    const against = ['ts-morph parsing it', parse.ms];
    return [
      { work: '`check` on `@lodestar/beacon-node`', unit: 'ms', ours: check.ms, against },
      { work: '`migrate` on the same', unit: 'ms', ours: migrate.ms, against },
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

const { join } = require('node:path');
const { inProcess, medians } = require('../support/measure');
const { withPackage } = require('../support/published');

const name = 'Our recommended rules on `@lodestar/beacon-node`';

async function run({ runs }) {
  const [{ ours, rest }] = await withPackage('@lodestar/beacon-node@1.44.0', (dir) =>
    medians([dir], runs, () => inProcess(join(__dirname, 'lint.js'), dir)),
  );
  return [{ work: name, unit: 'ms', ours, against: ["typescript-eslint's recommended rules", rest] }];
}

module.exports = [{ name, run }];

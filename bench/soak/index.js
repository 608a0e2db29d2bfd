const { join } = require('node:path');
const { inProcess } = require('../support/measure');

async function run() {
  const { early, late } = await inProcess(join(__dirname, 'outage.js'));
  const work = 'Heap after 10,000 export cycles with the receiver down';
  return [{ work, unit: 'MB', ours: late / 1e6, against: ['after 2,000', early / 1e6] }];
}

module.exports = [{ name: 'Soak', run }];

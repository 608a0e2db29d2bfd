const { join } = require('node:path');
const { inProcess, medians } = require('../support/measure');

function adapted(library) {
  const name = `\`acceptOldKeys\` on a counter of ${library}`;
  async function run({ runs }) {
    const [bare, old, renamed] = await medians(['bare', 'old', 'new'], runs, (form) =>
      inProcess(join(__dirname, 'record.js'), library, form),
    );
    const row = { unit: 'ns', against: ['the bare call', bare.ns] };
    return [
      { ...row, work: `${name}, 3 old keys`, ours: old.ns },
      { ...row, work: `${name}, 3 new keys`, ours: renamed.ns },
    ];
  }
  return { name, run };
}

module.exports = ['prom-client', '@prometheus-io/client', 'OpenTelemetry', 'es-metrics'].map(adapted);

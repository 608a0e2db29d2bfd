const assert = require('node:assert/strict');
const { join } = require('node:path');
const { inProcess, medians } = require('../support/measure');
const { startReceiver } = require('../support/receiver');
const { requestsPerCpuSecond } = require('./load');

const OURS = 'es-metrics';
const STOCK = 'OpenTelemetry';
const PROMETHEUS = ['prom-client', '@prometheus-io/client'];

const script = (name, ...args) => inProcess(join(__dirname, name), ...args);

function recording(work, workload, { isMain = false } = {}) {
  async function run({ runs }) {
    const subjects = [OURS, STOCK, ...(isMain ? ['asMeter()', ...PROMETHEUS] : [])];
    const [ours, stock, meter, ...clients] = await medians(subjects, runs, (name) =>
      script('record.js', name, workload),
    );
    const row = { work, unit: 'ns', ours: ours.ns, against: [STOCK, stock.ns], asSpeedUp: true };
    if (!isMain) return [row];
    const [fasterClient] = clients.map(({ ns }, at) => [PROMETHEUS[at], ns]).sort((a, b) => a[1] - b[1]);
    return [row, { ...row, against: fasterClient }, { ...row, work: `${work}, through \`asMeter()\``, ours: meter.ns }];
  }
  return { name: work, run };
}

async function exemplars({ runs }) {
  const workloads = ['histogram', 'sampled', 'unsampled'];
  const [off, sampled, unsampled] = await medians(workloads, runs, (workload) => script('record.js', OURS, workload));
  const row = { unit: 'ns', against: ['no exemplars', off.ns] };
  return [
    { ...row, work: 'Histogram with exemplars, in a sampled span', ours: sampled.ns },
    { ...row, work: 'Histogram with exemplars, in a span that is not sampled', ours: unsampled.ns },
  ];
}

async function inLibrary({ runs }) {
  const rows = [];
  for (const workload of ['counter', 'histogram']) {
    const [library, own] = await medians(['library', OURS], runs, (name) => script('record.js', name, workload));
    const work = `A library registry's ${workload}, 3 attributes`;
    rows.push({ work, unit: 'ns', ours: library.ns, against: ["the registry's own", own.ns] });
  }
  return rows;
}

async function withoutLookUp({ runs }) {
  const [field, bound, plain] = await medians(['field', 'bound', 'plain'], runs, (form) => script('bound.js', form));
  const row = { unit: 'ns', against: ["a plain object's field", field.ns] };
  return [
    { ...row, work: 'Bound counter, with no allocation', ours: bound.ns },
    { ...row, work: 'Counter without attributes, with no allocation', ours: plain.ns },
  ];
}

/** Runs a script that counts `events` events, and checks that they arrive. */
async function exporting(name, library, events, ...args) {
  const receiver = await startReceiver();
  const figures = await script(name, library, `http://127.0.0.1:${receiver.port}`, ...args).finally(receiver.stop);
  assert.equal(receiver.totalOf('es.http.requests.total'), events);
  return figures;
}

async function exportOnce([library, series]) {
  const figures = await exporting('export.js', library, 3 * series, series);
  return {
    ...figures,
    bytesEach: figures.bytes / series,
    totalMs: figures.fillMs + figures.firstMs,
  };
}

async function manySeries({ runs }) {
  const [ours, stock, tenth] = await medians(
    [
      [OURS, 100_000],
      [STOCK, 100_000],
      [OURS, 10_000],
    ],
    runs,
    exportOnce,
  );
  const row = (work, figure, unit, [name, other]) => ({
    work,
    unit,
    ours: ours[figure],
    against: [name, other[figure]],
  });
  return [
    row('Memory per counter series, at 100,000', 'bytesEach', 'B', [STOCK, stock]),
    row('Exporting 100,000 series, the third time: CPU', 'thirdMs', 'ms', [STOCK, stock]),
    row('Exporting 100,000 series, the first time: CPU', 'firstMs', 'ms', [STOCK, stock]),
    row('Exporting 100,000 series, the first time: longest stall', 'stallMs', 'ms', [STOCK, stock]),
    row('Creating and exporting 100,000 series: CPU', 'totalMs', 'ms', ['10,000 series', tenth]),
  ];
}

async function start({ runs }) {
  const [ours, stock] = await medians([OURS, STOCK], runs * 3, (library) => exporting('start.js', library, 1));
  const work = 'First `require` to an accepted export: CPU';
  return [{ work, unit: 'ms', ours: ours.ms, against: [STOCK, stock.ms] }];
}

async function server({ runs }) {
  const libraries = [OURS, STOCK, ...PROMETHEUS];
  const [rates] = await medians([libraries], runs, requestsPerCpuSecond);
  return libraries.map((library) => ({
    work: `A \`node:http\` server that counts and times each request with ${library}`,
    unit: 'requests/s',
    ours: rates[library] * rates.none,
    against: ['no metrics', rates.none],
  }));
}

module.exports = [
  recording('Counter, 3 attributes', 'counter', { isMain: true }),
  recording('Histogram, 3 attributes', 'histogram', { isMain: true }),
  { name: 'Histogram with exemplars', run: exemplars },
  { name: 'Library registry', run: inLibrary },
  recording('Two key orders alternating', 'orders'),
  recording('Optional keys', 'optional'),
  recording('8 attributes', 'eight'),
  recording('An attribute string built anew for each call', 'built'),
  recording('Counter, 3 attributes, through a filter that changes nothing', 'filtered'),
  recording('Values that go to the overflow series', 'overflow'),
  { name: 'Bound counter; counter without attributes', run: withoutLookUp },
  { name: 'HTTP server', run: server },
  { name: 'Start-up', run: start },
  { name: 'Memory and export of 100,000 series', run: manySeries },
];

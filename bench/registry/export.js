// node export.js LIBRARY ENDPOINT SERIES: what it costs to hold that many counter series, and to export them
// in the process's first export.
const { setTimeout: sleep } = require('node:timers/promises');
const { cpuMs, liveBytes, report, watchEventLoop } = require('../support/measure');
const libraries = require('./libraries');
const { fillSeries, THREE, warmUp } = require('./workloads');

async function main([name, endpoint, series]) {
  const library = libraries[name]({ endpoint });
  warmUp(library);
  const record = library.counter('es.http.requests.total', THREE);

  const bytesBefore = liveBytes();
  const beforeFill = cpuMs();
  fillSeries(record, Number(series));
  const fillMs = cpuMs() - beforeFill;
  const bytes = liveBytes() - bytesBefore;

  await sleep(100);
  const longestStall = watchEventLoop();
  const beforeExport = cpuMs();
  await library.flush();
  const exportMs = cpuMs() - beforeExport;
  report({ bytes, fillMs, exportMs, stallMs: await longestStall() });
}

main(process.argv.slice(2));

// node export.js LIBRARY ENDPOINT SERIES: what it costs to hold that many counter series, and to export them
// in the process's first export and in its third.
const { setTimeout: sleep } = require('node:timers/promises');
const { cpuMs, liveBytes, report, watchEventLoop } = require('../support/measure');
const libraries = require('./libraries');
const { fillSeries, THREE, warmUp } = require('./workloads');

async function cpuOf(work) {
  const before = cpuMs();
  await work();
  return cpuMs() - before;
}

async function main([name, endpoint, series]) {
  const library = libraries[name]({ endpoint });
  warmUp(library);
  const record = library.counter('es.http.requests.total', THREE);

  const bytesBefore = liveBytes();
  const fillMs = await cpuOf(() => fillSeries(record, Number(series)));
  const bytes = liveBytes() - bytesBefore;

  await sleep(100);
  const longestStall = watchEventLoop();
  const firstMs = await cpuOf(library.flush);
  const stallMs = await longestStall();

  fillSeries(record, Number(series));
  await library.flush();
  fillSeries(record, Number(series));
  report({ bytes, fillMs, firstMs, stallMs, thirdMs: await cpuOf(library.flush) });
}

main(process.argv.slice(2));

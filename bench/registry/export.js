// node export.js LIBRARY ENDPOINT SERIES: what it costs to hold that many counter series, and to export them
// in the process's first export.
const { setTimeout: sleep } = require('node:timers/promises');
const { cpuMs, liveBytes, report } = require('../support/measure');
const libraries = require('./libraries');
const { fillSeries, THREE, warmUp } = require('./workloads');

/** Time that this process spent waiting for a core is no stall of its own, so a gap counts for its CPU time at most. */
function watchEventLoop() {
  let longest = 0;
  let last = [performance.now(), cpuMs()];
  const timer = setInterval(() => {
    const now = [performance.now(), cpuMs()];
    longest = Math.max(longest, Math.min(now[0] - last[0], now[1] - last[1]));
    last = now;
  }, 1);
  return () => sleep(2).then(() => clearInterval(timer) ?? longest);
}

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

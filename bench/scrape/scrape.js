// node scrape.js LIBRARY KIND SERIES: what scraping that many series costs, up to the bytes of the text.
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const libraries = require('../registry/libraries');
const { fillSeries, THREE } = require('../registry/workloads');
const { cpuMs, liveBytes, report, watchEventLoop } = require('../support/measure');

const LATER_SCRAPES = 3;

/** The library "include" records with prom-client, and is scraped through a registry that includes it. */
function including() {
  const { registry } = libraries['es-metrics']();
  registry.include(require('prom-client').register, { cardinalityLimit: 1_000_000 });
  return { ...libraries['prom-client'](), registry };
}

function scrapeOf(name, { registry }) {
  if (registry !== undefined) return require('../../dist/sdk/prometheus').createScraper(registry).scrape;
  return () => require(name).register.metrics();
}

async function main([name, kind, series]) {
  const library = name === 'include' ? including() : libraries[name]();
  const scrape = scrapeOf(name, library);
  const record = library[kind](kind === 'counter' ? 'es.http.requests.total' : 'es.http.request.time', THREE);
  fillSeries((attributes) => record(attributes, 30), Number(series));
  liveBytes();

  await sleep(100);
  const longestStall = watchEventLoop();
  const before = cpuMs();
  const body = Buffer.from(await scrape());
  const scrapeMs = cpuMs() - before;
  const stallMs = await longestStall();
  assert.equal(body.toString().match(/^es_http_\w+_(?:total|count)\{.*\} 1$/gm).length, Number(series));

  const beforeLater = cpuMs();
  for (let done = 0; done < LATER_SCRAPES; done++) Buffer.from(await scrape());
  report({ scrapeMs, stallMs, laterMs: (cpuMs() - beforeLater) / LATER_SCRAPES });
}

main(process.argv.slice(2));

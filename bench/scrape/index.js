const { join } = require('node:path');
const { inProcess, medians } = require('../support/measure');

function scraping(kind, series, ourLibrary = 'es-metrics') {
  const whose = ourLibrary === 'include' ? 'included ' : '';
  const name = `Scraping ${series.toLocaleString('en-US')} ${whose}${kind} series`;
  async function run({ runs }) {
    const [ours, theirs] = await medians([ourLibrary, 'prom-client'], runs, (library) =>
      inProcess(join(__dirname, 'scrape.js'), library, kind, series),
    );
    // The first scrape of included series also indexes them, which the registry's own did when they were recorded.
    const cpu =
      ourLibrary === 'include'
        ? { scrapeMs: 'CPU of the first scrape', laterMs: 'CPU of each later one' }
        : { scrapeMs: 'CPU' };
    return Object.entries({ ...cpu, stallMs: 'longest stall' }).map(([figure, title]) => ({
      work: `${name}: ${title}`,
      unit: 'ms',
      ours: ours[figure],
      against: ['prom-client', theirs[figure]],
    }));
  }
  return { name, run };
}

module.exports = [
  scraping('counter', 100_000),
  scraping('histogram', 2000),
  scraping('counter', 100_000, 'include'),
  scraping('histogram', 2000, 'include'),
];

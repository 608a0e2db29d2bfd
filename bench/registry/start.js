// node start.js LIBRARY ENDPOINT: CPU milliseconds to import the library, count one event and have it accepted.
const { cpuMs, report } = require('../support/measure');
const libraries = require('./libraries');

const [name, endpoint] = process.argv.slice(2);
const before = cpuMs();
const library = libraries[name]({ endpoint });
library.counter('es.http.requests.total', ['es_http_method'])({ es_http_method: 'GET' });
library.flush().then(() => report({ ms: cpuMs() - before }));

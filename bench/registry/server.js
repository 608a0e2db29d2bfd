// node server.js LIBRARY|none: counts and times its requests. Tells its port, and on each message its CPU time so far.
const { createServer } = require('node:http');
const { cpuMs } = require('../support/measure');
const libraries = require('./libraries');
const { ROUTES, THREE, warmUp } = require('./workloads');

const routesByUrl = new Map(ROUTES.map((route, at) => [`/${at}`, route]));

function respond(request, response) {
  const route = routesByUrl.get(request.url);
  response.end(route);
  return route;
}

function measuring(library) {
  warmUp(library);
  const count = library.counter('es.http.requests.total', THREE);
  const startTimer = library.timer('es.http.request.time', THREE);
  return (request, response) => {
    const stop = startTimer();
    const route = respond(request, response);
    const attributes = { es_http_method: request.method, es_http_route: route, es_http_status: response.statusCode };
    count(attributes);
    stop(attributes);
  };
}

const library = libraries[process.argv[2]]?.();
const server = createServer({ keepAliveTimeout: 60_000 }, library === undefined ? respond : measuring(library));
server.listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('message', async (what) => {
  process.send(what === 'cpu' ? cpuMs() : ((await library?.total('es.http.requests.total')) ?? null));
});
process.on('disconnect', () => process.exit());

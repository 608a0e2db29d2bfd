const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];
const ROUTES = Array.from({ length: 20 }, (_, route) => `/api/v1/resource${route}/:id`);
const STATUSES = ['200', '201', '400', '404', '500'];
const THREE = ['es_http_method', 'es_http_route', 'es_http_status'];
const FIVE_MORE = ['es_cloud_region', 'es_cloud_zone', 'es_client_kind', 'es_url_scheme', 'es_app_tier'];

/** 4,096 requests in a fixed random order, over all 500 combinations of method, route and status. */
const REQUESTS = (() => {
  let state = 1;
  const random = (bound) => (state = (state * 48271) % 2147483647) % bound;
  return Array.from({ length: 4096 }, (_, at) => {
    const series = at < 500 ? at : random(500);
    const [method, route, status] = [
      METHODS[series % 5],
      ROUTES[Math.floor(series / 25)],
      STATUSES[Math.floor(series / 5) % 5],
    ];
    return {
      method,
      route,
      resource: Math.floor(series / 25),
      status,
      isOdd: random(2) === 1,
      value: random(2 ** (1 + random(13))) + 0.5,
    };
  });
})();

const three = ({ method, route, status }) => ({ es_http_method: method, es_http_route: route, es_http_status: status });

/**
 * `attributes` makes a fresh object for each call. With a `limit`, other series take all of the places first. With
 * `traceFlags`, exemplars are on and a span is active.
 */
const WORKLOADS = {
  counter: { kind: 'counter', keys: THREE, attributes: three },
  histogram: { kind: 'histogram', keys: THREE, attributes: three },
  sampled: { kind: 'histogram', keys: THREE, attributes: three, traceFlags: 1 },
  unsampled: { kind: 'histogram', keys: THREE, attributes: three, traceFlags: 0 },
  filtered: { kind: 'counter', keys: THREE, attributes: three, filters: [(attributes) => attributes] },
  overflow: { kind: 'counter', keys: THREE, attributes: three, limit: 2000 },
  built: {
    kind: 'counter',
    keys: THREE,
    attributes: ({ method, resource, status }) => ({
      es_http_method: method,
      es_http_route: `/api/v1/resource${resource}/:id`,
      es_http_status: status,
    }),
  },
  orders: {
    kind: 'counter',
    keys: THREE,
    attributes: ({ method, route, status }, at) =>
      at % 2 === 0
        ? { es_http_method: method, es_http_route: route, es_http_status: status }
        : { es_http_status: status, es_http_method: method, es_http_route: route },
  },
  optional: {
    kind: 'counter',
    keys: [...THREE, 'error_type'],
    attributes: ({ method, route, status, isOdd }) =>
      isOdd
        ? { es_http_method: method, es_http_route: route, es_http_status: status, error_type: 'timeout' }
        : { es_http_method: method, es_http_status: status },
  },
  eight: {
    kind: 'counter',
    keys: [...THREE, ...FIVE_MORE],
    attributes: ({ method, route, status, isOdd }) => ({
      es_http_method: method,
      es_http_route: route,
      es_http_status: status,
      es_cloud_region: 'eu-west-1',
      es_cloud_zone: isOdd ? 'eu-west-1a' : 'eu-west-1b',
      es_client_kind: 'browser',
      es_url_scheme: 'https',
      es_app_tier: 'standard',
    }),
  },
};

/** Records to 30 other instruments of different shapes, as a real service does, so no library is tuned to one. */
function warmUp(library) {
  const others = Array.from({ length: 30 }, (_, shape) => {
    const keys = Array.from({ length: 1 + (shape % 5) }, (_, key) => `es_shape${shape}_key${key}`);
    const kind = shape % 3 === 0 ? 'histogram' : 'counter';
    const record = library[kind](`es.other${shape}.${kind === 'counter' ? 'total' : 'histogram'}`, keys);
    const values = shape % 4 === 0 ? [200, 404, 500] : METHODS;
    return { record, samples: values.map((value) => Object.fromEntries(keys.map((key) => [key, value]))) };
  });
  for (let at = 0; at < 2000; at++) {
    for (const { record, samples } of others) record({ ...samples[at % samples.length] }, at + 0.5);
  }
}

/** Gives each of `count` series of a counter one event. */
function fillSeries(record, count) {
  for (let series = 0; series < count; series++) {
    const [method, status] = [METHODS[series % 5], STATUSES[Math.floor(series / 5) % 5]];
    record({ es_http_method: method, es_http_route: `/route/${Math.floor(series / 25)}`, es_http_status: status });
  }
}

module.exports = { fillSeries, REQUESTS, ROUTES, THREE, warmUp, WORKLOADS };

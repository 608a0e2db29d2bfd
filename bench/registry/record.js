// node record.js LIBRARY WORKLOAD: nanoseconds for one recording.
const assert = require('node:assert/strict');
const { report } = require('../support/measure');
const libraries = require('./libraries');
const { bestNanoseconds } = require('./stopwatch');
const { fillSeries, REQUESTS, warmUp, WORKLOADS } = require('./workloads');

const { kind, keys, attributes, limit, filters, traceFlags } = WORKLOADS[process.argv[3]];
const library = libraries[process.argv[2]]({ limit, filters, exemplars: traceFlags !== undefined });
warmUp(library);

const name = kind === 'counter' ? 'es.http.requests.total' : 'es.http.request.time';
const record = library[kind](name, keys);
if (limit !== undefined) fillSeries(record, limit);
let passes = 0;

function pass() {
  for (let at = 0; at < REQUESTS.length; at++) record(attributes(REQUESTS[at], at), REQUESTS[at].value);
  passes++;
}

function inSpan(work) {
  const { context, trace } = require('@opentelemetry/api');
  const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  const span = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8), traceFlags };
  return context.with(trace.setSpanContext(context.active(), span), work);
}

const measure = () => bestNanoseconds(REQUESTS.length, pass);
const ns = traceFlags === undefined ? measure() : inSpan(measure);

library.total(name).then((total) => {
  const perPass = kind === 'counter' ? REQUESTS.length : REQUESTS.reduce((sum, { value }) => sum + value, 0);
  assert.equal(total, passes * perPass + (limit ?? 0));
  report({ ns });
});

const assert = require('node:assert/strict');
const { once } = require('node:events');
const { connect } = require('node:net');
const { join } = require('node:path');
const { median, startProcess } = require('../support/measure');
const { ROUTES } = require('./workloads');

const CONNECTIONS = 32;
const REQUESTS_IN_BURST = 640;
const WARM_UP_BURSTS = 20;
const BURSTS = 40;

const MESSAGES = ROUTES.map((_, at) => Buffer.from(`GET /${at} HTTP/1.1\r\nHost: localhost\r\n\r\n`));

/** One request after the other. A response is small enough to come in one piece. */
function converse(socket, requests) {
  return new Promise((resolve) => {
    const next = () => {
      if (requests-- > 0) return void socket.write(MESSAGES[requests % MESSAGES.length]);
      socket.off('data', next);
      resolve();
    };
    socket.on('data', next);
    next();
  });
}

async function startServer(library) {
  const child = startProcess(join(__dirname, 'server.js'), library);
  const answer = async () => (await once(child, 'message', { signal: AbortSignal.timeout(60_000) }))[0];
  const ask = (what) => (child.send(what), answer());
  const port = await answer();
  const sockets = Array.from({ length: CONNECTIONS }, () => connect({ port, host: '127.0.0.1', noDelay: true }));
  let sent = 0;
  return {
    async burst() {
      const before = await ask('cpu');
      await Promise.all(sockets.map((socket) => converse(socket, REQUESTS_IN_BURST / CONNECTIONS)));
      sent += REQUESTS_IN_BURST;
      return (REQUESTS_IN_BURST * 1000) / ((await ask('cpu')) - before);
    },
    async stop() {
      const counted = await ask('total');
      for (const socket of sockets) socket.destroy();
      child.disconnect();
      assert.equal(counted, library === 'none' ? null : sent);
    },
  };
}

/**
 * The requests that a server without metrics answers in a second of CPU time, as `none`, and each library's share of
 * that. The servers take short turns, and each burst is compared with its neighbour, so that the machine's drift cancels.
 */
async function requestsPerCpuSecond(libraries) {
  const servers = await Promise.all(['none', ...libraries].map(startServer));
  const rounds = [];
  for (let round = 0; round < WARM_UP_BURSTS + BURSTS; round++) {
    const rates = [];
    for (let turn = 0; turn < servers.length; turn++) {
      const at = (round + turn) % servers.length;
      rates[at] = await servers[at].burst();
    }
    if (round >= WARM_UP_BURSTS) rounds.push(rates);
  }
  await Promise.all(servers.map((server) => server.stop()));
  const shares = libraries.map((library, at) => [library, median(rounds.map((rates) => rates[at + 1] / rates[0]))]);
  return { none: median(rounds.map(([none]) => none)), ...Object.fromEntries(shares) };
}

module.exports = { requestsPerCpuSecond };

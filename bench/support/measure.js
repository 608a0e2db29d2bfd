const { execFile, fork } = require('node:child_process');
const { setTimeout: sleep } = require('node:timers/promises');
const { promisify } = require('node:util');

const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('OTEL_')));
let node = process.execPath;

/** Chooses the Node.js that runs the measuring scripts from now on. */
function useNode(path) {
  node = path;
}

/** Starts a script that is steered by messages. */
function startProcess(script, ...args) {
  return fork(script, args, { env, execPath: node });
}

/** Runs a script in a process of its own, and gives the JSON that it prints. Rejects if the script fails. */
async function inProcess(script, ...args) {
  const { stdout } = await promisify(execFile)(node, ['--expose-gc', script, ...args], {
    env,
    timeout: 600_000,
  });
  return JSON.parse(stdout);
}

function median(numbers) {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
}

/** The median of each figure for each subject. Subjects take turns, so that a slow spell hits all alike. */
async function medians(subjects, runs, measure) {
  const results = subjects.map(() => []);
  for (let run = 0; run < runs; run++) {
    for (const [at, subject] of subjects.entries()) results[at].push(await measure(subject));
  }
  return results.map((all) =>
    Object.fromEntries(Object.keys(all[0]).map((key) => [key, median(all.map((one) => one[key]))])),
  );
}

/** User and system time of this process, all threads together. */
function cpuMs() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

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

/** What is reachable, on the heap and in buffers. */
function liveBytes() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Ends a measuring script: prints its figures for `inProcess`. */
function report(figures) {
  process.stdout.write(JSON.stringify(figures), () => process.exit());
}

module.exports = { cpuMs, inProcess, liveBytes, median, medians, report, startProcess, useNode, watchEventLoop };

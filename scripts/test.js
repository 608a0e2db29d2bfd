// Runs tap's test files, each in a process of its own. tap's runner would add two seconds of loaders to each.
//
//   node scripts/test.js               all but test/real/ and test/backends/, several files at a time
//   node scripts/test.js PATH…         the given files, and those below the given folders
const { execFile } = require('node:child_process');
const { readdirSync, statSync } = require('node:fs');
const { availableParallelism } = require('node:os');
const { join } = require('node:path');

const LOADER = require.resolve('../test/support/load-typescript.cjs');

/** These need the network or system packages. */
const SLOW = /^test[\\/](?:real|backends)[\\/]/;

/** These build their servers on first use, and Elasticsearch alone keeps every core busy. */
const ONE_AT_A_TIME = /^test[\\/]backends[\\/]/;

function testsIn(path) {
  if (statSync(path).isFile()) return [join(path)];
  const names = readdirSync(path, { recursive: true }).filter((name) => name.endsWith('.test.ts'));
  return names.filter((name) => !/\bfixtures\b/.test(name)).map((name) => join(path, name));
}

/** Prints one line for a file that passes, and all the output of one that fails. Resolves to its counts. */
async function runFile(file) {
  const limitSeconds = SLOW.test(file) ? 1500 : 300;
  const env = { ...process.env, TAP_TIMEOUT: String(limitSeconds) };
  // tap ends a test that takes too long, unless it blocks the event loop.
  const options = { env, timeout: (limitSeconds + 30) * 1000, killSignal: 'SIGKILL', maxBuffer: Infinity };
  const start = performance.now();
  const { error, stdout, stderr } = await new Promise((resolve) =>
    execFile(process.execPath, ['--require', LOADER, file], options, (error, stdout, stderr) =>
      resolve({ error, stdout, stderr }),
    ),
  );
  const totals = /^# \{ total: .*/m.exec(stdout)?.[0];
  const count = (word) => Number(new RegExp(`${word}: (\\d+)`).exec(totals ?? '')?.[1] ?? 0);
  const isBroken = error !== null || totals === undefined;
  const failed = Math.max(count('fail'), Number(isBroken));
  if (failed > 0) console.log(stdout, stderr);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(`${failed > 0 ? 'FAIL' : 'ok  '} ${file} (${count('pass')} passed, ${seconds} s)`);
  return { passed: count('pass'), failed, skipped: count('skip') };
}

async function main(paths) {
  const files = paths.length > 0 ? paths.flatMap(testsIn) : testsIn('test').filter((file) => !SLOW.test(file));
  const queue = files.toSorted().values();
  const results = [];
  // Many files wait for timers and servers, so one more than the cores keeps those busy.
  const jobs = files.some((file) => ONE_AT_A_TIME.test(file)) ? 1 : availableParallelism() + 1;
  const work = async () => {
    for (const file of queue) results.push(await runFile(file));
  };
  await Promise.all(Array.from({ length: jobs }, work));

  const sum = (key) => results.reduce((total, result) => total + result[key], 0);
  console.log(`${sum('passed')} passed, ${sum('failed')} failed, ${sum('skipped')} skipped`);
  if (sum('failed') > 0 || sum('passed') === 0) process.exitCode = 1;
}

main(process.argv.slice(2));

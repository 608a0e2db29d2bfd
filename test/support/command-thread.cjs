// Runs the built command on a worker thread, once for each job. Only its main module is loaded afresh. The rest
// stays loaded and compiled, which saves most of a second for each run.
const { inspect } = require('node:util');
const { receiveMessageOnPort, workerData } = require('node:worker_threads');

const { command, port, turn } = workerData;
/** `turn` is 0 while the test runs, and 1 while the command does. */
const TEST = 0;
let output;

function startNextJob() {
  Atomics.wait(turn, 0, TEST);
  const { args, env } = receiveMessageOnPort(port).message;
  process.argv = [process.execPath, command, ...args];
  process.env = env;
  process.exitCode = undefined;
  output = { stdout: '', stderr: '' };
  delete require.cache[command];
  setImmediate(() => require(command));
}

for (const name of ['stdout', 'stderr']) process[name].write = (text) => Boolean((output[name] += text));
// Each `migrate --write` adds listeners for signals, which a process would never have to remove.
process.setMaxListeners(0);
process.on('uncaughtException', (error) => {
  output.stderr += inspect(error);
  process.exitCode = 1;
});
// This is the moment at which a process of its own would end.
process.on('beforeExit', () => {
  port.postMessage({ status: process.exitCode ?? 0, ...output });
  Atomics.store(turn, 0, TEST);
  Atomics.notify(turn, 0);
  startNextJob();
});
startNextJob();

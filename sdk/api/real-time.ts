// Node's own timers and clock, taken once. Fake timers and jsdom replace the global ones: a shutdown would then wait
// for ever, and a test that runs all timers would never get past our interval.

export const { clearInterval, clearTimeout, setImmediate, setInterval, setTimeout } =
  process.getBuiltinModule('node:timers');

/** Milliseconds on a clock that never goes back. */
export function nowMs(): number {
  return process.uptime() * 1000;
}

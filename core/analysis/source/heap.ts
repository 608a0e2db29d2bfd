// Refuses a project that does not fit into memory. V8 would end the process with a crash dump instead.

import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
import { InputError } from '../../input-error';

/** The rest is for the work between two checks, and for the report. */
const USABLE_SHARE = 0.85;
const MEGABYTE = 2 ** 20;

const LIMIT = oldSpaceLimit();

/** Throws an `InputError` if the heap is nearly full. `remedy` is the start of a sentence that says how to need less. */
export function requireFreeHeap(remedy = 'Give fewer paths, such as one package at a time'): void {
  const oldSpaces = getHeapSpaceStatistics().filter(({ space_name: name }) => !name.startsWith('new_'));
  const used = oldSpaces.reduce((sum, { space_used_size: size }) => sum + size, 0);
  if (used < LIMIT * USABLE_SHARE) return;

  const megabytes = Math.round(LIMIT / MEGABYTE);
  throw new InputError(
    `The project does not fit into the ${megabytes} MB of heap that Node.js allows. ${remedy}, or allow more with NODE_OPTIONS=--max-old-space-size=${2 * megabytes}.`,
  );
}

/**
 * The bytes that long-lived objects may take. V8 tells only the limit of the whole heap, of which by default up to a
 * tenth is for new objects. With the flag, that part can be far larger, so the flag's own value counts.
 */
function oldSpaceLimit(): number {
  const options = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const given = [...options.matchAll(/--max[-_]old[-_]space[-_]size=([1-9]\d*)/g)].at(-1)?.[1];
  return given === undefined ? getHeapStatistics().heap_size_limit * 0.9 : Number(given) * MEGABYTE;
}

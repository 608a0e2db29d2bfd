// Keeps the memory of `listen` bounded, whatever is sent to it.

import { hash } from 'node:crypto';
import { MAX_NAME_LENGTH } from '../../core/convention/limits';

/** A short hash that stands for a text of any length in a set. At 72 bits, collisions do not occur in practice. */
export function fingerprint(text: string): string {
  return hash('sha256', text, 'base64').slice(0, 12);
}

/** Cuts a huge name to a size that is safe to keep. The result is still longer than the convention allows. */
export function keepable(name: string): string {
  // A slice would keep the whole string alive; the copy does not.
  return name.length > 2 * MAX_NAME_LENGTH ? structuredClone(`${name.slice(0, 2 * MAX_NAME_LENGTH)}…`) : name;
}

/** A number of things that may still be kept. */
export class Allowance {
  #left: number;

  constructor(size: number) {
    this.#left = size;
  }

  /** Whether `take` has ever said no. */
  get isExceeded(): boolean {
    return this.#left < 0;
  }

  take(): boolean {
    return --this.#left >= 0;
  }
}

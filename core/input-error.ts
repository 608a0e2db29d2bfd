/** A mistake in what the user gave us. Its message names the place, the cause and the remedy, and needs no stack. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** Gives `undefined` in place of an `InputError`. A file that the user did not name must not stop a run. */
export function unlessUnreadable<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

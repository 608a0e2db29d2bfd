/** A mistake in what the user gave us. Its message names the place, the cause and the remedy, and needs no stack. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** For a look at files that nobody asked about: a fault there leaves a doubt, and does not end the work. */
export function unlessUnreadable<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

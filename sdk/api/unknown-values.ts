import { quote } from '../../core/quote';

/** Any value as a message shows it. Runs none of the value's own code. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'number' || typeof value === 'boolean' || value == null) return String(value);
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

/** The text of whatever was thrown, not yet quoted. */
export function reasonOf(thrown: unknown): string {
  try {
    // A connection that fails on every address gives an error with a code and no message.
    const { message, code } = Object(thrown) as { message?: unknown; code?: unknown };
    return [message, code].find((text): text is string => typeof text === 'string' && text !== '') ?? String(thrown);
  } catch {
    return 'an unreadable error';
  }
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

export type Method = (this: unknown, ...given: unknown[]) => unknown;

/** Gives an object its own version of a method, if it has that method. Its class stays as it is. */
export function intercept(target: object, name: string, wrap: (original: Method) => Method): void {
  const original: unknown = Reflect.get(target, name);
  if (typeof original !== 'function') return;
  // Where a test has mocked the library, the method must still pass for its mock.
  const value: unknown = Object.setPrototypeOf(wrap(original as Method), original);
  Reflect.defineProperty(target, name, { value, writable: true, configurable: true });
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import { quote } from '../../core/quote';
import { describeValue, isThenable, reasonOf } from '../api/unknown-values';
import type { Log } from '../settings/log';
import { readOptions } from '../settings/sources';

export type RouteOf = (request: IncomingMessage, response: ServerResponse) => string | undefined;

/** The user's function, made safe to call from a diagnostics channel, where an error would end the process. */
export function readRoute(options: unknown, log: Log): RouteOf {
  const caller = 'registerHttpServerMetrics';
  const route = readOptions({ options }, caller, (json) => {
    const given = json.get('options').withKeys(['route']).get('route');
    if (given.isAbsent || typeof given.value === 'function') return given.value as RouteOf | undefined;
    return given.fail(`must be a function, but is ${describeValue(given.value)}`);
  });
  const passOver = (fault: string): undefined =>
    void log.warningOnce(`${caller}: the function "route" ${fault}. Such answers are passed over.`, caller);
  return (request, response) => {
    try {
      const pattern: unknown = route?.(request, response) ?? undefined;
      if (pattern === undefined || typeof pattern === 'string') return pattern;
      if (isThenable(pattern)) pattern.then(undefined, () => {});
      return passOver(`gave ${describeValue(pattern)}, but must give a string or undefined at once`);
    } catch (error) {
      return passOver(`failed: ${quote(reasonOf(error))}`);
    }
  };
}

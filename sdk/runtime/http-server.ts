import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { getOrInsert } from '../../core/collections';
import { httpServerDefinitions } from '../../core/convention/built-in-metrics';
import { nowMs } from '../api/real-time';
import { expressRoute } from './express-route';
import { FASTIFY_LISTENERS, fastifyRoute } from './fastify-route';
import type { RuntimeInstruments, Registrar } from './metrics';
import type { RouteOf } from './users-route';

const METHODS = new Set(['CONNECT', 'DELETE', 'GET', 'HEAD', 'OPTIONS', 'PATCH', 'POST', 'PUT', 'QUERY', 'TRACE']);

/** What Node publishes at the start and at the end of a request. */
interface RequestEvent {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly socket: Socket;
  readonly server: Server;
}

interface Exchange extends Omit<RequestEvent, 'socket'> {
  /** As it arrived: middleware may change the request's. */
  readonly method: string;
  readonly startMs: number;
}

/** Times the requests of every `node:http` and `node:https` server of this thread. `routeOf` must not throw. */
export function* httpServerMetrics(registry: Registrar, root: string, routeOf: RouteOf): RuntimeInstruments {
  const { keys, duration: time, active: level } = httpServerDefinitions(root);
  const { method: methodKey, route: routeKey, status: statusKey } = keys;
  const duration = registry.registerDoubleHistogram(time.name, time.description, time.unit, {
    attributes: time.keys,
    buckets: time.buckets,
  });
  yield duration;
  const active = registry.registerLongUpDownCounter(level.name, level.description, level.unit, {
    attributes: level.keys,
  });
  yield active;

  const end = ({ request, response, server, method, startMs }: Exchange, error?: 'aborted'): void => {
    active.add(-1, { [methodKey]: method });
    duration.record((nowMs() - startMs) / 1000, {
      [methodKey]: method,
      [routeKey]: routeOf(request, response) ?? fastifyRoute(request) ?? expressRoute(request, server),
      [statusKey]: response.headersSent ? response.statusCode : undefined,
      error_type: error,
    });
  };

  // Node publishes no end for a request whose client has left, and a pipelined response does not even close then.
  const unanswered = new WeakMap<Socket, Exchange[]>();
  const watch = (socket: Socket): Exchange[] => {
    const exchanges: Exchange[] = [];
    socket.once('close', () => exchanges.splice(0).forEach((exchange) => end(exchange, 'aborted')));
    return exchanges;
  };

  yield* subscriptions({
    ...FASTIFY_LISTENERS,
    'http.server.request.start': ({ request, response, socket, server }: RequestEvent) => {
      const method = request.method !== undefined && METHODS.has(request.method) ? request.method : '_OTHER';
      getOrInsert(unanswered, socket, () => watch(socket)).push({
        request,
        response,
        server,
        method,
        startMs: nowMs(),
      });
      active.add(1, { [methodKey]: method });
    },
    'http.server.response.finish': ({ request, socket }: RequestEvent) => {
      // A connection's responses finish in the order of their requests.
      const exchanges = unanswered.get(socket);
      if (exchanges?.[0]?.request !== request) return;
      // Node also calls a response finished when the connection broke while its last write was under way.
      end(exchanges.shift()!, socket.destroyed || socket.errored ? 'aborted' : undefined);
    },
  });
}

function* subscriptions(listeners: Readonly<Record<string, (message: never) => void>>): RuntimeInstruments {
  for (const [name, listener] of Object.entries(listeners)) {
    const channel = process.getBuiltinModule('node:diagnostics_channel').channel(name);
    const onMessage = (message: unknown): void => listener(message as never);
    channel.subscribe(onMessage);
    yield { close: () => channel.unsubscribe(onMessage) };
  }
}

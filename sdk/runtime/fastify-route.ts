interface FastifyRequest {
  readonly raw: object;
  /** Since Fastify 4.10. */
  readonly routeOptions?: { readonly url?: string };
}

interface Fastify {
  addHook(name: 'onRequest', hook: (request: FastifyRequest, reply: unknown, done: () => void) => void): unknown;
}

/** Node's request has no link to Fastify's, which knows the route. */
const requests = new WeakMap<object, FastifyRequest>();

/** Listeners by diagnostics channel, without which `fastifyRoute` knows nothing. */
export const FASTIFY_LISTENERS = {
  // The first hook sees every request, also one that a later hook or the body's parser refuses.
  'fastify.initialization': ({ fastify }: { fastify: Fastify }): void => {
    fastify.addHook('onRequest', (request, _reply, done) => {
      requests.set(request.raw, request);
      done();
    });
  },
  // An app that was created before we listened tells only of the requests that get as far as their handler.
  'tracing:fastify.request.handler:start': ({ request }: { request: FastifyRequest }): void => {
    requests.set(request.raw, request);
  },
};

export function fastifyRoute(request: object): string | undefined {
  return requests.get(request)?.routeOptions?.url;
}

import t from 'tap';
import { codeBlocks } from '../support/docs';
import { installed } from '../support/published';
import { runNode } from '../support/run-script';

const app = installed(t, [
  '--prefer-offline',
  ...['express@5', 'fastify@5', 'koa@3', '@koa/router@15', 'hono@4', '@hono/node-server@2'],
  // The older ones have other insides.
  ...['fastify4@npm:fastify@4.29.1', 'express4@npm:express@4.21.2', 'router22@npm:router@2.2.0'],
]);

/** The status and route that each path is counted under. The code calls `register()`, and makes `server` listen. */
async function routesOf(setUpServer, requests) {
  app.write(
    'routes.mjs',
    `import { registerHttpServerMetrics } from 'es-metrics';
    import { createTestRegistry } from 'es-metrics/testing';
    const registry = createTestRegistry();
    const register = () => registerHttpServerMetrics(registry);
    ${setUpServer}
    const counted = {};
    for (const path of ${JSON.stringify(requests)}) {
      const before = new Map(registry.points('es.http.server.request.time').map((p) => [JSON.stringify(p.attributes), p.value.count]));
      await (await fetch('http://127.0.0.1:' + server.address().port + path)).text();
      const { attributes } = registry.points('es.http.server.request.time').find((p) => before.get(JSON.stringify(p.attributes)) !== p.value.count);
      counted[path] = attributes.es_http_status + ' ' + (attributes.es_http_route ?? 'none');
    }
    console.log(JSON.stringify(counted));
    process.exit();`,
  );
  const { stdout, stderr } = await runNode(['routes.mjs'], app.dir);
  return stdout === '' ? stderr : JSON.parse(stdout);
}

const EXPRESS_ROUTES = {
  '/': '200 /',
  '/items/7?token=secret': '200 /items/:id',
  '/either': '200 /either,/or',
  '/nothing/7': '404 none',
  '/static/a.css': '200 none',
  '/v1/orders': '200 /v1/orders',
  '/v2/orders/7': '200 /v2/orders/:id',
  '/V1/OrDeRs/7/': '200 /v1/orders/:id',
  '/v1/orders/7/fail': '500 /v1/orders/:id/fail',
  '/shops/acme/orders/7': '200 /shops/:shop/orders/:id',
  '/shops/shops/orders/7': '200 /shops/:shop/orders/:id',
  '/shops/a%2Fb%20c/orders/7/fail': '500 /shops/:shop/orders/:id/fail',
  '/year2031/orders/7': '200 /*/orders/:id',
  '/user/12345/orders/7': '200 /*/*/orders/:id',
  '/admin/eu/v1/orders/7': '200 /admin/:region/v1/orders/:id',
  '/admin/eu/fail': '500 /*/fail',
  '/wrapped/secret/only': '200 /*/only',
  '/one/u/1': '200 /one/u/:id',
  '/two/u/1': '200 /two/u/:id',
  '/one/u/bad': '500 /one/u/:id',
  '/t7/u/1': '200 /*/u/:id',
  '/r/parcels/7': '200 /r/parcels/:id',
  '/r/depots/7': '200 /r/depots/:id',
  '/r/depots/bad': '500 /r/depots/:id',
  '/admin/eu/inner/u/1': '200 /admin/:region/inner/u/:id',
  '/admin/eu/r/deep/7': '200 /*/:id',
  '/like/x/u/1': '200 /like/x/u/:id',
  '/like/y/u/1': '200 /*/u/:id',
  '/old': '200 /v1/orders/:id',
  '/strict/a/': '200 /strict/a/',
};

for (const [name, express, router] of [
  ['Express 4', 'express4', 'express4'],
  ['Express 5', 'express', 'express'],
  ['Express 5, with the router of 5.1', 'express', 'router22'],
]) {
  t.test(`${name}: a route is a pattern, with its mounts and without the client's text`, async (t) => {
    const server = `import express from '${express}';
      import routers from '${router}';
      const Router = routers.Router ?? routers;
      const ok = (request, response) => response.end();
      const fail = (request, response, next) => next(new Error('no'));
      const orders = Router().get('/', ok).get('/:id', ok).get('/:id/fail', fail);
      const api = Router().use('/orders', orders);
      const mounts = Router().use(['/v1', '/v2'], api).use('/shops/:shop', api).use('/year:year', api).use(/^\\/u[a-z]+\\/\\d+/, api);
      const hidden = Router().get('/only', ok);
      const okOrFail = (request, response, next) => (request.params.id === 'bad' ? fail : ok)(request, response, next);
      const rewrite = (request, response, next) => ((request.url = request.url.replace('/old', '/v1/orders/7')), next());
      const app = express().use(rewrite).get('/', ok).get('/items/:id', ok).get(['/either', '/or'], ok).use('/static', ok).use(mounts);
      const admin = express().use('/v1', Router().use('/orders', Router().get('/:id', ok))).get('/fail', fail);
      const users = () => express().get('/u/:id', okOrFail);
      const byId = () => express().get('/:id', okOrFail);
      app.use('/admin/:region', admin.use('/inner', users()).use('/r', Router().use('/deep', byId())));
      const [twice, alike] = [users(), users()];
      app.use('/one', twice).use('/two', twice).use(/^\\/t\\d+/, users());
      app.use('/r', Router().use('/parcels', byId()).use('/depots', byId()));
      app.use('/like/:other', express()).use('/like/y', alike).use('/like/x', alike);
      app.use('/strict', Router({ strict: true }).get('/a/', ok));
      app.use('/wrapped/:key', (...all) => hidden(...all));
      app.use((error, request, response, next) => response.sendStatus(500));
      register();
      const server = app.listen(0, '127.0.0.1');
      await new Promise((resolve) => server.once('listening', resolve));`;
    t.strictSame(await routesOf(server, Object.keys(EXPRESS_ROUTES)), EXPRESS_ROUTES);
  });
}

t.test('behind a listener that hides the app, the mounts that it records are found, and others are *', async (t) => {
  const server = `import { createServer } from 'node:http';
    import express from 'express';
    const byId = () => express().get('/:id', (request, response) => response.end());
    const app = express().use('/users', byId()).use('/r', express.Router().use('/parcels', byId()));
    register();
    const server = createServer((request, response) => app(request, response)).listen(0, '127.0.0.1');
    await new Promise((resolve) => server.once('listening', resolve));`;
  const expected = { '/users/7': '200 /users/:id', '/r/parcels/7': '200 /*/:id' };
  t.strictSame(await routesOf(server, Object.keys(expected)), expected);
});

for (const [name, isEarly, locked] of [
  ['fastify4', true, '401 /v1/locked/:id'],
  ['fastify', true, '401 /v1/locked/:id'],
  ['fastify', false, '401 none'],
]) {
  t.test(`${name}, registered ${isEarly ? 'before' : 'after'} the app is made: a route is a pattern`, async (t) => {
    const server = `import fastify from '${name}';
      ${isEarly ? 'register();' : ''}
      const app = fastify();
      app.register(async (v1) => {
        v1.get('/orders/:id', async () => 'ok');
        v1.get('/fail/:id', async () => { throw new Error('no'); });
        v1.get('/locked/:id', { onRequest: async (request, reply) => reply.status(401).send() }, async () => 'ok');
      }, { prefix: '/v1' });
      await app.listen({ port: 0, host: '127.0.0.1' });
      register();
      const { server } = app;`;
    const expected = {
      '/v1/orders/7?token=secret': '200 /v1/orders/:id',
      '/v1/fail/7': '500 /v1/fail/:id',
      '/v1/locked/7': locked,
      '/nothing/7': '404 none',
    };
    t.strictSame(await routesOf(server, Object.keys(expected)), expected);
  });
}

for (const [name, listen] of [
  ['koa', "app.listen(0, '127.0.0.1')"],
  ['hono', "(await import('@hono/node-server')).serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' })"],
]) {
  t.test(`the recipe for ${name} gives the pattern, and no route for a 404`, async (t) => {
    const [{ code }] = codeBlocks(`docs/recipes/${name}.md`);
    const recipe = code.replace(/^import .* from 'es-metrics';|^const registry = .*/gm, '');
    const server = `${recipe}
      const server = ${listen};
      await new Promise((resolve) => server.once('listening', resolve));`;
    const expected = { '/orders/7?token=secret': '200 /orders/:id', '/nothing/7': '404 none' };
    t.strictSame(await routesOf(server, Object.keys(expected)), expected);
  });
}

import { once } from 'node:events';
import { createServer } from 'node:http';

/** An HTTP server on loopback, until the test ends. */
export async function listening(t, handler?) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.teardown(() => server.close().closeAllConnections());
  const { port } = server.address();
  return { server, port, address: `127.0.0.1:${port}`, url: `http://127.0.0.1:${port}` };
}

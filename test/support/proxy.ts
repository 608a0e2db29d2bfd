import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';

/** A proxy on loopback that tunnels to loopback. `targets` has the address of each tunnel. */
export async function startProxy(t) {
  const targets: string[] = [];
  const server = createServer().on('connect', ({ url }, client) => {
    targets.push(url);
    const target = connect(Number(url.split(':').at(-1)), '127.0.0.1', () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
    client.on('error', () => target.destroy()).pipe(target);
    target.on('error', () => client.destroy()).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => void server.close());
  return { url: `http://127.0.0.1:${server.address().port}`, targets };
}

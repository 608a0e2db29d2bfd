import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import t from 'tap';
import { registerRuntimeMetrics } from '../../../sdk';
import { connected, succeed } from '../../support/otlp-receiver';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

t.test('a garbage collection during the last export calls for no further one', async (t) => {
  const { registry, receiver } = await connected(t);
  registerRuntimeMetrics(registry);
  receiver.respond = async (request) => {
    collectGarbage();
    await sleep(50);
    succeed(request);
  };
  t.equal(await registry.shutdown(), true);
  t.equal(receiver.requests.length, 1);
});

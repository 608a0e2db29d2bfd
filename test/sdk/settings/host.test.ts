import { hostname } from 'node:os';
import t from 'tap';
import { describeHost } from '../../../sdk/settings/host';
import { connected } from '../../support/otlp-receiver';

const ID = 'ab12'.repeat(16);
const UID = '0a1b2c3d-1111-2222-3333-444455556666';
const IN_POD = { KUBERNETES_SERVICE_HOST: 'set' };
const mounted = (at) => `1 2 8:1 /var/lib/docker/containers/${ID}/hostname ${at} rw - ext4 /dev/sda1 rw\n`;

function found(variables, { cgroup = '0::/\n', mountinfo = '', namespace = '' }) {
  const all = describeHost(variables, 'box', (path) => ({ cgroup, mountinfo, namespace })[path.split('/').at(-1)]);
  return Object.fromEntries(Object.entries(all).filter(([key, value]) => value && /^(?:k8s|container)\./.test(key)));
}

t.test('the container and the pod are found where variables or files tell them, and nowhere else', async (t) => {
  const container = { 'container.id': ID };
  const pod = { ...container, 'k8s.pod.uid': UID, 'k8s.pod.name': 'box' };
  const slice = `kubepods-burstable-pod${UID.replaceAll('-', '_')}.slice`;
  for (const [variables, files, expected] of [
    [{}, { cgroup: '0::/user.slice/session-3.scope\n', mountinfo: mounted('/mnt/other') }, {}],
    [{}, { cgroup: `2:pids:/docker/${ID}\n1:cpu:/\n` }, container],
    [{}, { cgroup: `0::/system.slice/docker-${ID}.scope\n` }, container],
    [{}, { mountinfo: mounted('/etc/hostname') }, container],
    [IN_POD, { cgroup: `1:cpu:/kubepods/besteffort/pod${UID}/${ID}\n` }, pod],
    [IN_POD, { cgroup: `0::/kubepods.slice/${slice}/cri-containerd-${ID}.scope\n` }, pod],
    [
      IN_POD,
      { mountinfo: mounted('/etc/hostname'), namespace: 'prod\n' },
      { 'k8s.pod.name': 'box', 'k8s.namespace.name': 'prod' },
    ],
    [
      {
        KUBERNETES_POD_NAME: 'shop-1',
        KUBERNETES_NAMESPACE: 'test',
        KUBERNETES_NODE_NAME: 'n',
        KUBERNETES_POD_UID: 'u',
      },
      { namespace: 'prod' },
      { 'k8s.pod.name': 'shop-1', 'k8s.namespace.name': 'test', 'k8s.node.name': 'n', 'k8s.pod.uid': 'u' },
    ],
  ]) {
    t.strictSame(found(variables, files), expected, JSON.stringify(files));
  }
});

t.test('points say where they came from, unless the resource says otherwise or gives an empty text', async (t) => {
  const resourceOf = async (resource) => {
    const { registry, exported } = await connected(t, { resource });
    registry.registerLongCounter('es.events.total', '', '').increment();
    return (await exported())[0].resource;
  };
  t.has(await resourceOf({}), {
    'host.name': hostname(),
    'process.runtime.name': 'nodejs',
    'process.runtime.version': process.versions.node,
  });
  t.equal((await resourceOf({ 'host.name': 'mine' }))['host.name'], 'mine');
  t.notOk('host.name' in (await resourceOf({ 'host.name': '' })));
});

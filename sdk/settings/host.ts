import type { Environment } from './sources';

type DetectedAttributes = Record<string, string | undefined>;
/** Gives an empty text for a file that cannot be read. */
type ReadFile = (path: string) => string;

const NAMESPACE_FILE = '/var/run/secrets/kubernetes.io/serviceaccount/namespace';

/** Where this process runs, from variables and local files alone. Keys are those of OpenTelemetry's conventions. */
export function describeHost(variables: Environment, hostname: string, read: ReadFile): DetectedAttributes {
  const groups = read('/proc/self/cgroup');
  const isPod = Boolean(variables.KUBERNETES_SERVICE_HOST);
  return {
    'host.name': hostname,
    'process.runtime.name': 'nodejs',
    'process.runtime.version': process.versions.node,
    // In a pod, the files that Docker and Podman mount belong to the sandbox, which is another container.
    'container.id': containerIn(groups) ?? (isPod ? undefined : containerOfMounts(read('/proc/self/mountinfo'))),
    'k8s.pod.name': variables.KUBERNETES_POD_NAME || (isPod ? hostname : undefined),
    'k8s.pod.uid': variables.KUBERNETES_POD_UID || podIn(groups),
    'k8s.namespace.name': variables.KUBERNETES_NAMESPACE || (isPod ? read(NAMESPACE_FILE).trim() : undefined),
    'k8s.node.name': variables.KUBERNETES_NODE_NAME,
  };
}

/** A control group ends in the container's id, as in `/docker/ID` or `/cri-containerd-ID.scope`. */
function containerIn(groups: string): string | undefined {
  return /[/:-]([\da-f]{64})(?:\.scope)?(?:\/container)?$/m.exec(groups)?.[1];
}

/** A private cgroup namespace hides the group, but `/etc/hostname` is mounted from the container's folder. */
function containerOfMounts(mounts: string): string | undefined {
  return /containers\/([\da-f]{64})\/\S*hostname \/etc\/hostname /.exec(mounts)?.[1];
}

/** Under systemd, the id has underscores for its dashes. */
function podIn(groups: string): string | undefined {
  return /kubepods.*pod([\da-f]{8}(?:[_-][\da-f]{4}){3}[_-][\da-f]{12})/.exec(groups)?.[1]?.replaceAll('_', '-');
}

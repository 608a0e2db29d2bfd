import type { Cluster } from 'node:cluster';
import type { CleanAttributes } from '../api/attribute-value';
import { PACKAGE } from '../version';
import { describeHost } from './host';
import type { Settings } from './settings';

const INSTANCE_ID = 'service.instance.id';

/** Who is sending, and from where. What the user gave wins, and an empty text takes away what was found. */
export function createResource({ resource: given, origins }: Pick<Settings, 'resource' | 'origins'>): CleanAttributes {
  const host = describeHost(process.env, process.getBuiltinModule('node:os').hostname(), readIfThere);
  const idOrigin = origins.get('resource')?.find(({ value }) => INSTANCE_ID in (value as object));
  const resource: Record<string, CleanAttributes[string] | undefined> = {
    'telemetry.sdk.name': PACKAGE.name,
    'telemetry.sdk.language': 'nodejs',
    'telemetry.sdk.version': PACKAGE.version,
    ...host,
    ...given,
    [INSTANCE_ID]: instanceId(given[INSTANCE_ID], idOrigin?.source !== 'option'),
  };
  for (const key of Object.keys(host)) if (!resource[key]) delete resource[key];
  return resource as CleanAttributes;
}

/** Workers run their parent's code, and forked children inherit its variables, so they add to a given id. */
function instanceId(given: CleanAttributes[string] | undefined, isFromVariable: boolean): string {
  if (given === undefined) return randomId();
  const { threadId } = process.getBuiltinModule('node:worker_threads');
  const cluster = process.getBuiltinModule('node:cluster') as unknown as Cluster;
  const isShared = threadId !== 0 || cluster.isWorker || (isFromVariable && process.send !== undefined);
  return isShared ? `${String(given)}-${process.pid}-${threadId}` : String(given);
}

/** Linux gives a new UUID at each read, which saves a process that has no other use for it from loading node:crypto. */
function randomId(): string {
  const id = readIfThere('/proc/sys/kernel/random/uuid').trim();
  return /^[\da-f-]{36}$/.test(id) ? id : process.getBuiltinModule('node:crypto').randomUUID();
}

function readIfThere(path: string): string {
  try {
    return process.getBuiltinModule('node:fs').readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

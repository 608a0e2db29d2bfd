import type { Cluster } from 'node:cluster';
import type { CleanAttributes } from '../api/attribute-value';
import { PACKAGE } from '../version';

/** Who is sending. No two registries, processes or threads share a `service.instance.id`. */
export function createResource(given: CleanAttributes): CleanAttributes {
  return {
    'telemetry.sdk.name': PACKAGE.name,
    'telemetry.sdk.language': 'nodejs',
    'telemetry.sdk.version': PACKAGE.version,
    ...given,
    'service.instance.id': instanceId(given['service.instance.id']),
  };
}

function instanceId(given: CleanAttributes[string] | undefined): string {
  if (given === undefined) return process.getBuiltinModule('node:crypto').randomUUID();
  // Workers inherit their parent's variables and run the same code, so a given id is the same in all of them.
  const { threadId } = process.getBuiltinModule('node:worker_threads');
  const cluster = process.getBuiltinModule('node:cluster') as unknown as Cluster;
  const isWorker = threadId !== 0 || cluster.isWorker;
  return isWorker ? `${String(given)}-${process.pid}-${threadId}` : String(given);
}

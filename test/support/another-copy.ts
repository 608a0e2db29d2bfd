import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ROOT } from './project';

/** The built registry, loaded anew: as a second bundle or a second install has it. */
export function anotherCopy() {
  const load = createRequire(join(ROOT, 'package.json'));
  for (const file of Object.keys(load.cache)) if (file.startsWith(join(ROOT, 'dist/sdk'))) delete load.cache[file];
  return { ...load('./dist/sdk/index.js'), ...load('./dist/sdk/prometheus.js') };
}

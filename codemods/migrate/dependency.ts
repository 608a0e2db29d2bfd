import { dirname, join } from 'node:path';
import type { ts } from '../../core/analysis/source/compiler';
import { unique } from '../../core/collections';
import type { Skipped } from '../../core/files/place';
import { relativePath } from '../../core/files/text-file';
import { manifestAbove } from '../../core/analysis/source/packages';

const REASON =
  'The code now imports "es-metrics/adapt" when it runs, so es-metrics must be under "dependencies". Run "npm install --save-prod es-metrics".';

/** The packages whose files import the adapter from now on, and that would ship without it. */
export function missingDependencies(importers: readonly ts.SourceFile[], cwd: string): Skipped[] {
  const places = importers.flatMap(({ fileName }) => {
    const own = manifestAbove(dirname(fileName));
    if (own === undefined) return [importers[0]?.fileName ?? fileName];
    return Object.hasOwn(own.manifest.dependencies ?? {}, 'es-metrics') ? [] : [join(own.directory, 'package.json')];
  });
  return unique(places).map((path) => ({ file: relativePath(path, cwd), line: 1, reason: REASON }));
}

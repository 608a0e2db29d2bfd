import { LIBRARIES } from '../../libraries/table';
import type { Skipped } from '../../files/place';
import { specifiersIn } from '../source/imports';
import type { Analysis } from './analysis';

const REASON =
  'This file imports metrics, and its kind of file is not read. Move its declarations and recordings to a JavaScript or TypeScript file.';

/** The components that import a metrics library, or a file that declares a metric. */
export function unreadComponents({ project, metrics }: Analysis): Skipped[] {
  const declaring = new Set(metrics.map(({ place }) => project.sourceOf(place).file.path));
  return project.components.flatMap((file) => {
    const specifier = specifiersIn(file.text).find(
      (imported) =>
        Object.hasOwn(LIBRARIES, imported) || declaring.has(project.imports.ownFile(imported, file.path) ?? ''),
    );
    return specifier === undefined ? [] : [{ ...project.placeOfImport(file, specifier), reason: REASON }];
  });
}

import ignore from 'ignore';
import { isAbsolute, resolve } from 'node:path';
import { relativePath } from './text-file';

const ALTERNATIVES = /\{([^{}]*,[^{}]*)\}/;

/**
 * Returns a test for absolute paths. The patterns are those of a `.gitignore` file in `directory`, with `{a,b}`
 * besides. One that starts with `./`, `../` or the absolute path of `directory` is a path from there.
 */
export function globTest(globs: readonly string[], directory: string): (path: string) => boolean {
  // The rules stand at the root of the file system, so that they reach the files above `directory` too.
  const fromRoot = (path: string): string => relativePath(path, resolve(directory, '/'));
  const below = (folder: string, glob: string): string => {
    const start = folder === resolve(folder, '/') ? '' : `/${fromRoot(folder).replace(/[*?[\]\\]/g, '\\$&')}`;
    return `${start}/${glob}`;
  };
  const anchored = (glob: string): string => {
    if (glob.startsWith('!')) return `!${anchored(glob.slice(1))}`;
    if (isAbsolute(glob) && glob.startsWith(directory)) return below(directory, relativePath(glob, directory));
    const [lead = ''] = /^(?:\.\.?\/)+|^\//.exec(glob) ?? [];
    if (lead !== '') return below(resolve(directory, `./${lead}`), glob.slice(lead.length));
    return below(directory, /\/./.test(glob) ? glob : `**/${glob}`);
  };
  const patterns = globs.filter((glob) => glob.trim() !== '').flatMap(expand);
  const rules = ignore({ ignorecase: false }).add(patterns.map(anchored));
  return (path) => patterns.length > 0 && rules.ignores(fromRoot(path));
}

function expand(glob: string): string[] {
  const [whole, choices] = ALTERNATIVES.exec(glob) ?? [];
  if (whole === undefined || choices === undefined) return [glob];
  return choices.split(',').flatMap((choice) => expand(glob.replace(whole, () => choice)));
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './project';

/** The fenced blocks of a Markdown page, each with its language and the heading above it. */
export function codeBlocks(page) {
  const blocks: { language: string; heading: string; code: string }[] = [];
  let heading = '';
  const parts = /^#+ (.*)$|^```(\w*).*\n([\s\S]*?)^```$/gm;
  for (const [, title, language, code] of readFileSync(join(ROOT, page), 'utf8').matchAll(parts)) {
    if (title === undefined) blocks.push({ language, heading, code });
    else heading = title;
  }
  return blocks;
}

/** The blocks of a page that start with a file's name in a comment, by that name. */
export function filesOf(page): Record<string, string> {
  const named = codeBlocks(page).map(({ code }) => /^(?:\/\/|#) (\S+)\n([^]*)/.exec(code));
  return Object.fromEntries(named.flatMap((found) => (found ? [found.slice(1)] : [])));
}

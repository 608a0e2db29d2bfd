// Reads jobs from stdin, and writes the paths and texts that Prettier changes to descriptor 3, where no plugin prints.
import { createWriteStream } from 'node:fs';
import { createRequire } from 'node:module';
import { json } from 'node:stream/consumers';
import type { FormatJob } from './prettier';

/** What versions 2 and 3 have in common. */
interface Prettier {
  getFileInfo(path: string, options: { ignorePath?: string }): Promise<{ ignored: boolean }>;
  resolveConfig(path: string, options: { editorconfig: boolean }): Promise<object | null>;
  format(text: string, options: object): string | Promise<string>;
}

async function formatted({ path, before, after, prettier: folder, ignorePath }: FormatJob): Promise<string> {
  const prettier = createRequire(path)(folder) as Prettier;
  if ((await prettier.getFileInfo(path, { ignorePath })).ignored) return after;
  const options = { ...(await prettier.resolveConfig(path, { editorconfig: true })), filepath: path };
  const text = await prettier.format(after, options);
  return text === after || (await prettier.format(before, options)) === before ? text : after;
}

async function main(): Promise<void> {
  const results: [string, string][] = [];
  for (const job of (await json(process.stdin)) as FormatJob[]) {
    // It throws for a language that it does not know, such as a Helm template.
    const text = await formatted(job).catch(() => job.after);
    if (text !== job.after) results.push([job.path, text]);
  }
  createWriteStream('', { fd: 3 }).end(JSON.stringify(results));
}

void main();

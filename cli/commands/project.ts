import type { Command } from 'commander';
import type { Scan } from '../../core/analysis/model';
import type { Skipped } from '../../core/files/place';
import { printable } from '../../core/quote';
import { describePlace } from '../check/finding';
import { repeated } from './options';
import { note, progress } from '../terminal';

/** The options of every command that reads source. */
export interface SourceFlags {
  readonly exclude?: readonly string[];
}

/** Adds a command that reads source. Its action is given the paths, and options that include `SourceFlags`. */
export function sourceCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .argument('[paths...]', 'source files and folders (default: the working directory)')
    .option('--exclude <glob>', 'leave out the source files that match (repeatable)', repeated);
}

/** Loads ts-morph, which is slow: check every other input first. */
export async function scanProject(paths: readonly string[], { exclude }: SourceFlags): Promise<Scan> {
  const { scan } = await import('../../core/analysis/scan/index.js');
  return scan(paths, { exclude, onProgress: progress('Scanning') });
}

/** Says on stderr what a generated result lacks. `fate` says what became of each entry: "left out". */
export function noteLeftOut(scan: Scan, leftOut: readonly Skipped[], fate = 'left out'): void {
  for (const entry of leftOut) note(`${describePlace(entry)}: ${fate}. ${printable(entry.reason)}`);
  if (scan.metrics.length === 0) note('The scanned code declares no metrics.');
}

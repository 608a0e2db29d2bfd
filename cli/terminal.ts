import { once } from 'node:events';
import { fileError } from '../core/files/text-file';

/** The escape codes that turn each style on and off. */
const STYLES = {
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  cyan: [36, 39],
  bold: [1, 22],
  dim: [2, 22],
} as const;

export type Style = keyof typeof STYLES;

const CLEAR_LINE = '\r\x1b[K';
const REDRAW_MS = 80;

const output = new AbortController();
let showsProgress = false;

/** Aborts when stdout takes no more, as under `| head`. */
export const outputClosed: AbortSignal = output.signal;

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (outputClosed.aborted) return;
  output.abort();
  // A reader that leaves has seen enough. Any other failure loses a result, so it outweighs the command's own code.
  if (error.code === 'EPIPE' || error.code === 'ECONNRESET') return;
  note(fileError('stdout', error).message);
  process.once('exit', () => (process.exitCode = 2));
});
process.stderr.on('error', () => {
  // There is nowhere left to report it.
});

/** Writes a result to stdout, and ends its line if `text` does not. */
export function print(text: string): void {
  printVerbatim(withoutCommands(text));
}

/** Like `print`, for a diff, and for what is meant to command a CI runner. */
export function printVerbatim(text: string): void {
  clearProgress();
  if (!outputClosed.aborted) process.stdout.write(endLine(text));
}

/** Like `print`, but to stderr: for whatever is not a result. */
export function note(text: string): void {
  clearProgress();
  process.stderr.write(endLine(withoutCommands(text)));
}

/** Resolves when a slow reader of stdout has caught up, or has left. */
export async function outputDrained(): Promise<void> {
  if (!process.stdout.writableNeedDrain) return;
  await once(process.stdout, 'drain', { signal: outputClosed }).catch(() => undefined);
}

/** Styles text for stdout, if that is a terminal and `NO_COLOR` is not set. */
export function paint(style: Style, text: string): string {
  const [on, off] = STYLES[style];
  return text !== '' && usesColor() ? `\x1b[${on}m${text}\x1b[${off}m` : text;
}

/** A counter on stderr, shown only on a terminal, that clears itself when `done` reaches `total`. */
export function progress(label: string): (done: number, total: number) => void {
  let drawnAt = -Infinity;
  return (done, total) => {
    if (done >= total) clearProgress();
    else if (isTerminal(process.stderr) && performance.now() - drawnAt >= REDRAW_MS) {
      drawnAt = performance.now();
      showsProgress = true;
      process.stderr.write(`${CLEAR_LINE}${label} ${done}/${total}`);
    }
  };
}

function clearProgress(): void {
  if (showsProgress) process.stderr.write(CLEAR_LINE);
  showsProgress = false;
}

function usesColor(): boolean {
  const { NO_COLOR, FORCE_COLOR } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR === undefined ? isTerminal(process.stdout) : FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
}

function isTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && process.env.TERM !== 'dumb';
}

/** GitHub Actions obeys a line of the log that starts with `::`, and a user's text can start a line. */
function withoutCommands(text: string): string {
  return text.replace(/^([^\S\n]*):(?=:)/gm, '$1\\u003a');
}

function endLine(text: string): string {
  return text.endsWith('\n') ? text : `${text}\n`;
}

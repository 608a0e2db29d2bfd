import type { Logger, LogLevel } from '../api/options';
import { isThenable } from '../api/unknown-values';

export const LOG_LEVELS: readonly LogLevel[] = ['trace', 'debug', 'info', 'warning', 'error', 'critical', 'off'];

const METHODS = { debug: 'debug', info: 'info', warning: 'warn', error: 'error' } as const;

/** The registry's own log. Never throws, whatever the user's logger does. */
export class Log {
  private readonly warned = new Set<string>();

  constructor(
    public level: LogLevel,
    private readonly logger: Logger | undefined,
  ) {}

  shows(level: LogLevel): boolean {
    return LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(this.level);
  }

  debug(message: string): void {
    this.write('debug', message);
  }

  info(message: string): void {
    this.write('info', message);
  }

  warning(message: string): void {
    this.write('warning', message);
  }

  warningOnce(message: string, cause = message): void {
    if (this.warned.has(cause)) return;
    this.warned.add(cause);
    this.warning(message);
  }

  error(message: string): void {
    this.write('error', message);
  }

  private write(level: keyof typeof METHODS, message: string): void {
    if (!this.shows(level)) return;
    try {
      if (this.logger === undefined) {
        // Unlike a write to process.stderr, this survives a closed pipe. It is Node's own console, because Jest fails
        // a run for a line that its stand-in gets after the last test.
        process.getBuiltinModule('node:console').error('%s', `es-metrics ${level}: ${message}`);
        return;
      }
      const result = this.logger[METHODS[level]]?.(message);
      if (isThenable(result)) result.then(undefined, () => {});
    } catch {
      // There is nowhere left to report a broken logger, and it must not break the service.
    }
  }
}

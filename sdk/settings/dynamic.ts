import { matchesWildcard } from '../../core/wildcard';
import type { Log } from './log';
import * as parsers from './parsers';
import type { Settings } from './settings';
import { Sources } from './sources';

const CASE_SENSITIVE = '(?-i)';

type Values = Pick<Settings, 'recording' | 'logLevel' | 'disableMetrics'>;
export type CentralValues = Partial<Pick<Values, 'recording' | 'logLevel'>>;

interface Switchboard {
  switchBy(isOn: (name: string) => boolean): void;
}

/** The settings that change at run time. Central values beat local ones. */
export class DynamicSettings {
  private local: Values;
  private central: CentralValues = {};

  constructor(
    initial: Values,
    private readonly instruments: Switchboard,
    private readonly log: Log,
  ) {
    this.local = initial;
    this.apply();
  }

  /** Throws on a wrong option, and then changes nothing. */
  configure(options: unknown): void {
    const sources = new Sources(options, ['recording', 'logLevel', 'disableMetrics'], {}, 'configure');
    this.local = {
      recording: sources.first('recording', parsers.flag) ?? this.local.recording,
      logLevel: sources.first('logLevel', parsers.logLevel) ?? this.local.logLevel,
      disableMetrics: sources.first('disableMetrics', parsers.patterns) ?? this.local.disableMetrics,
    };
    this.apply();
  }

  /** Replaces all central values, so that one that is missing reverts to the local one. */
  setCentral(values: CentralValues): void {
    this.central = values;
    this.apply();
  }

  private apply(): void {
    const { recording, logLevel, disableMetrics } = { ...this.local, ...this.central };
    this.log.level = logLevel;
    this.instruments.switchBy((name) => recording && !disableMetrics.some((pattern) => matches(pattern, name)));
  }
}

function matches(pattern: string, name: string): boolean {
  return pattern.startsWith(CASE_SENSITIVE)
    ? matchesWildcard(pattern.slice(CASE_SENSITIVE.length), name)
    : matchesWildcard(pattern.toLowerCase(), name.toLowerCase());
}

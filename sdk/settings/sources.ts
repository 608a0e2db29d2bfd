import { InputError } from '../../core/input-error';
import { JsonValue } from '../../core/json-shape';
import { quote, quoteAlternatives } from '../../core/quote';
import { OptionError } from '../api/errors';
import { describeValue } from '../api/unknown-values';
import type { Parser } from './parsers';
import { type EnvironmentVariable, VARIABLES } from './variables';

export type Environment = Readonly<Record<string, string | undefined>>;

export interface SettingOrigin {
  readonly value: unknown;
  /** "option", or the name of a variable. */
  readonly source: string;
  readonly isSecret: boolean;
}

/** Reads settings from options and variables. A wrong option throws; a wrong variable warns and is passed over. */
export class Sources {
  readonly warnings: string[] = [];
  /** Where each setting that was given came from, the winner first. */
  readonly origins = new Map<string, SettingOrigin[]>();
  private readonly options: Readonly<Record<string, unknown>>;

  constructor(
    options: unknown,
    known: readonly string[],
    private readonly environment: Environment,
    private readonly caller: string,
  ) {
    if (typeof options !== 'object' || options === null || Array.isArray(options)) {
      throw new OptionError(`${caller}: the options must be an object.`);
    }
    const stranger = Object.keys(options).find((name) => !known.includes(name));
    if (stranger !== undefined) {
      throw new OptionError(`${caller}: there is no option ${quote(stranger)}. Use ${quoteAlternatives(known)}.`);
    }
    this.options = options as Record<string, unknown>;
  }

  /** The option, or else the first valid variable. */
  first<Value>(name: string, parser: Parser<Value>): Value | undefined {
    return this.option(name, parser) ?? this.variable(name, parser);
  }

  option<Value>(name: string, parser: Parser<Value>): Value | undefined {
    const given = this.options[name];
    if (given === undefined) return undefined;
    const value = parser.parse(given);
    if (value !== undefined) return this.note(name, value, 'option', parser);
    const actual = parser.isSecret ? '' : `, but is ${describeValue(given)}`;
    throw new OptionError(
      `${this.caller}: the option ${quote(name)} must be ${parser.expected}${actual}.${remedyOf(parser)}`,
    );
  }

  /** The most specific variable that is valid. */
  variable<Value>(name: string, parser: Parser<Value>): Value | undefined {
    const variable = VARIABLES[name] ?? { names: [] };
    for (const source of variable.names) {
      const value = this.readVariable(source, variable, parser);
      if (value !== undefined) return this.note(name, value, source, parser);
    }
    return undefined;
  }

  private readVariable<Value>(source: string, variable: EnvironmentVariable, parser: Parser<Value>): Value | undefined {
    const text = this.environment[source]?.trim();
    if (text === undefined || text === '') return undefined;
    try {
      const value = parser.parse(variable.convert === undefined ? text : variable.convert(text));
      if (value !== undefined) return value;
    } catch {
      // A text that cannot be converted gets the same warning as one that converts to a wrong value.
    }
    const actual = parser.isSecret ? '' : `, but is ${quote(text)}`;
    this.warnings.push(
      `${source} must be ${variable.expected ?? parser.expected}${actual}. It is ignored.${remedyOf({ ...parser, ...variable })}`,
    );
    return undefined;
  }

  private note<Value>(name: string, value: Value, source: string, { isSecret }: Parser<Value>): Value {
    this.origins.set(name, [...(this.origins.get(name) ?? []), { value, source, isSecret: isSecret === true }]);
    return value;
  }
}

function remedyOf({ remedy }: Parser<unknown>): string {
  return remedy === undefined ? '' : ` ${remedy}`;
}

/** Lets `read` take options apart, and turns its complaints into `OptionError`s that start with `source`. */
export function readOptions<Result>(options: unknown, source: string, read: (json: JsonValue) => Result): Result {
  try {
    return read(new JsonValue(options, source));
  } catch (error) {
    throw error instanceof InputError ? new OptionError(error.message) : error;
  }
}

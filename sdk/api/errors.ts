import { InputError } from '../../core/input-error';
import type { AdviceId, ErrorId, Problem } from '../../core/convention/problem';
import { quote } from '../../core/quote';

/** A metric or attribute name that breaks the convention. */
export class NamingError extends InputError {
  override readonly name: string = 'NamingError';
  /** The id of the broken rule. */
  readonly rule: ErrorId | AdviceId;
  readonly invalidName: string;
  /** A valid name to use in its place. */
  readonly suggestion: string;

  constructor(problem: Problem, invalidName: string, suggestion: string, unit?: string) {
    const remedy = `Use ${quote(suggestion)}${unit === undefined ? '' : ` with the unit ${quote(unit)}`}.`;
    super(`${problem.cause} ${remedy} [${problem.id}]`);
    this.rule = problem.id;
    this.invalidName = invalidName;
    this.suggestion = suggestion;
  }
}

/** A name that another instrument already has, with a different definition. */
export class ConflictError extends InputError {
  override readonly name: string = 'ConflictError';
}

/** A wrong option or argument, of the registry or of an instrument. */
export class OptionError extends InputError {
  override readonly name: string = 'OptionError';
}

/** A bad value or attribute. Thrown only under `strict`. */
export class RecordingError extends InputError {
  override readonly name: string = 'RecordingError';
}

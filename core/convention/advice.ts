import { describeKind, type InstrumentKind, isSuffix, suffixesFor } from './instruments';
import { separatorOf, type Spelling } from './metric-name';
import type { Problem } from './problem';
import { quote, quoteAlternatives } from '../quote';
import { unitAt } from './units';

/** Advice on a suffix that does not fit the instrument. A name without any suffix is an error, not a case for this. */
export function suffixAdvice(
  name: string,
  kind: InstrumentKind,
  spelling: Spelling = 'dotted',
): Problem<'suffix-matches-instrument'> | undefined {
  const suffix = name.slice(name.lastIndexOf(separatorOf(spelling)) + 1);
  const fitting = suffixesFor(kind);
  if (!isSuffix(suffix) || fitting.includes(suffix)) return undefined;
  const cause = `${quote(name)} ends in ${quote(suffix)}, but ${describeKind(kind)} ends in ${quoteAlternatives(fitting)}.`;
  return { id: 'suffix-matches-instrument', cause };
}

interface UnitInName extends Problem<'no-unit-in-name'> {
  /** The unit's UCUM code. */
  readonly unit: string;
}

/** Advice on the first word of a name, after its root, that is a unit. A root of one word need not be given. */
export function unitAdvice(name: string, root = '', declaredUnit = ''): UnitInName | undefined {
  const start = name.startsWith(root) ? root.length : 0;
  const matches = [...name.matchAll(/[a-z0-9]+/g)].filter(({ index }) => index >= start);
  const words = matches.map(([word]) => word);
  for (const [position, { 0: word, index }] of matches.entries()) {
    const unit = unitAt(words, position, declaredUnit);
    if (unit === undefined || !/[._]/.test(name.charAt(index - 1))) continue;
    return { id: 'no-unit-in-name', cause: `${quote(name)} has the unit ${quote(word)} in its name.`, unit };
  }
  return undefined;
}

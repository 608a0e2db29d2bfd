// Makes valid names of one old metric name: the counter `orders.count` gives `es.orders.total`.

import { suffixAdvice, unitAdvice } from '../convention/advice';
import type { Convention } from '../convention/config';
import { type InstrumentKind, isSuffix, type Suffix, suffixesFor } from '../convention/instruments';
import { MAX_NAME_LENGTH } from '../convention/limits';
import { metricNameProblem, separatorOf, type Spelling } from '../convention/metric-name';
import { plainName, type RootedName, spelledAroundPrefix } from '../convention/prefix';
import { scaleOf, unitOfWord } from '../convention/units';
import { firstFree, type NameCandidates } from './candidates';
import { type ParsedName, readName } from './reading';
import { toSegments, withLevels } from './segments';
import type { Siblings } from './siblings';
import { textsOf, type Word } from './words';

export interface MetricContext {
  readonly convention: Convention;
  readonly kind: InstrumentKind;
  readonly spelling?: Spelling;
  /** The declared unit, which helps to choose the suffix. */
  readonly unit?: string;
  /** It tells a count from a state. */
  readonly description?: string;
  readonly isTaken?: (name: string) => boolean;
}

export interface SuggestedMetric {
  readonly name: string;
  /** The UCUM code of a unit that was taken out of the name. */
  readonly unit?: string;
}

export interface MetricChoices extends NameCandidates {
  readonly reading: ParsedName;
}

/** A valid name for any string, with a suffix that fits the instrument and without a unit. A good name stays as it is. */
export function suggestMetricName(name: string, context: MetricContext): SuggestedMetric {
  const { convention, kind, spelling = 'dotted', isTaken = () => false } = context;
  const fault =
    metricNameProblem(name, convention.root, spelling) ??
    suffixAdvice(name, kind, spelling) ??
    unitAdvice(name, convention.root, context.unit);
  if (fault === undefined && !isTaken(name)) return { name };

  const choices = metricChoices(name, context);
  const { unit } = choices.reading;
  return { name: firstFree(choices, isTaken), ...(unit === undefined ? {} : { unit }) };
}

/** The same for a name that may get a prefix at run time, spelled as the code must spell it. */
export function suggestDeclaredName(metric: RootedName & MetricContext): SuggestedMetric {
  const suggested = suggestMetricName(plainName(metric), metric);
  return { ...suggested, name: spelledAroundPrefix(suggested.name, metric) };
}

/** `siblings` tells how the other names of the project go on, so that they share one hierarchy. */
export function metricChoices(name: string, context: MetricContext, siblings: Siblings = () => []): MetricChoices {
  const { convention, kind, spelling = 'dotted', unit, description } = context;
  const read = (isLiteral: boolean): MetricChoices =>
    choicesOf(
      readName(name, convention.root, { kind, spelling, unit, description }, isLiteral),
      name,
      context,
      siblings,
    );
  const choices = read(false);
  if (choices.reading.words.every(({ text }) => unitOfWord(text) === undefined)) return choices;
  // A word that only looked like a unit may have new neighbours, beside which it reads as one. Then it has to go.
  const names = [choices.best, ...choices.others(), choices.numbered(2)];
  return names.some((each) => unitAdvice(each, convention.root, unit) !== undefined) ? read(true) : choices;
}

function choicesOf(reading: ParsedName, name: string, context: MetricContext, siblings: Siblings): MetricChoices {
  const { convention, kind, spelling = 'dotted' } = context;
  const { root } = convention;
  const { suffix } = reading;
  const forks = siblings(textsOf(reading.words));
  const words = name.includes('.') ? reading.words : withLevels(reading.words, forks);

  const spell = (body: readonly Word[], ending: Suffix): string => {
    const segments = toSegments(body, forks, MAX_NAME_LENGTH - `${root}..${ending}`.length);
    return [root, ...segments, ending].join('.').replaceAll('.', separatorOf(spelling));
  };
  const tight = withSuffixesInside(words);
  const others = (): string[] => [
    spell(tight, suffix),
    ...distinguishingWords(reading, kind).map(([added, ending]) => spell([...tight, ...added], ending)),
    spell([...tight.slice(0, -1), ...textsOf(tight.slice(-1)).map(inner)], suffix),
    spell(textsOf(words).map(inner), suffix),
  ];
  // A name that lies under another metric still does so with a number at its end. So from 100 on, the number goes first.
  const numbered = (number: number): string =>
    spell(number < 100 ? [...tight, inner(`v${number}`)] : [inner(`v${number}`), ...tight], suffix);
  return { reading, best: spell(words, suffix), others, numbered };
}

/** Words that can be added to tell a name from another that would be the same, each with the suffix that then follows. */
function distinguishingWords({ unit = '', replaced, suffix }: ParsedName, kind: InstrumentKind): [Word[], Suffix][] {
  const [general] = suffixesFor(kind);
  const scale = scaleOf(unit);
  const ways: [Word[], Suffix][] = [];
  if (scale !== undefined) ways.push([[inner(scale)], suffix]);
  if (replaced.length > 0) ways.push([withSuffixesInside(replaced), suffix]);
  if (suffix !== general) ways.push([[inner(suffix)], general]);
  if (suffix === 'total' && unit === '') ways.push([[inner('count')], suffix]);
  return ways;
}

/** Leaves no suffix as a segment of its own, where another metric could end above this one. */
function withSuffixesInside(words: readonly Word[]): Word[] {
  return words.map((word) => (isSuffix(word.text) ? inner(word.text) : word));
}

/** A word that goes on with the segment before it. */
function inner(text: string): Word {
  return { text, startsSegment: false };
}

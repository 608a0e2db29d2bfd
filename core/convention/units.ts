export type Quantity = 'time' | 'data' | 'percentage';

interface KnownUnit {
  readonly quantity?: Quantity;
  /** The words that the convention keeps out of names, separated by spaces. The first is the unit written out. */
  readonly words?: string;
  /** Rarer spellings. They cause no advice, but are taken out of a name that is renamed anyway. */
  readonly loose?: string;
  /** What people write for this code as a metric's `unit`, but which may mean something else inside a name. */
  readonly aliases?: string;
  /** A word that is no unit, and keeps `wait_ms` apart from `wait_seconds` once both have lost their units. */
  readonly scale?: string;
}

/** What we know of units, by UCUM code. */
const UNITS = new Map<string, KnownUnit>([
  ['ns', { quantity: 'time', words: 'nanoseconds nanos ns', loose: 'nanosecond', scale: 'nano' }],
  [
    'us',
    {
      quantity: 'time',
      words: 'microseconds micros usec',
      loose: 'microsecond usecs',
      aliases: 'µs μs',
      scale: 'micro',
    },
  ],
  [
    'ms',
    {
      quantity: 'time',
      words: 'milliseconds millis msec ms',
      loose: 'milisecond miliseconds millisec millisecond millisecs msecs',
      scale: 'milli',
    },
  ],
  ['s', { quantity: 'time', words: 'seconds secs sec', aliases: 'second' }],
  ['min', { quantity: 'time', words: 'minutes', loose: 'mins', aliases: 'minute', scale: 'minute' }],
  ['h', { quantity: 'time', words: 'hours', aliases: 'hour', scale: 'hour' }],
  ['d', { quantity: 'time', aliases: 'day days' }],
  ['By', { quantity: 'data', words: 'bytes', aliases: 'byte by b' }],
  ['kBy', { quantity: 'data', words: 'kilobytes kb', scale: 'kilo' }],
  ['MBy', { quantity: 'data', words: 'megabytes mb', scale: 'mega' }],
  ['GBy', { quantity: 'data', words: 'gigabytes gb', scale: 'giga' }],
  ['TBy', { quantity: 'data', aliases: 'tb' }],
  ['KiBy', { quantity: 'data', words: 'kib', scale: 'kibi' }],
  ['MiBy', { quantity: 'data', words: 'mib', scale: 'mebi' }],
  ['GiBy', { quantity: 'data', words: 'gib', scale: 'gibi' }],
  ['TiBy', { quantity: 'data' }],
  [
    '%',
    {
      quantity: 'percentage',
      words: 'percent pct',
      loose: 'perc percentage percentages percents',
      scale: 'percentage',
    },
  ],
  ['1', { aliases: 'ratio fraction none unit' }],
  ['bit', { aliases: 'bits' }],
  ['Cel', { aliases: 'celsius' }],
  ['Hz', { aliases: 'hertz hz' }],
  ['J', { aliases: 'joules' }],
  ['m', { aliases: 'meters' }],
  ['V', { aliases: 'volts' }],
  ['W', { aliases: 'watts' }],
]);

const [BY_WORD, BY_LOOSE_WORD, BY_ALIAS] = [codesBy('words'), codesBy('loose'), codesBy('aliases')];

function codesBy(column: 'words' | 'loose' | 'aliases'): Map<string, string> {
  return new Map(
    [...UNITS].flatMap(([code, unit]) => unit[column]?.split(' ').map((word) => [word, code] as const) ?? []),
  );
}

/** The UCUM code for a word that can name a unit inside a metric name, such as `By` for `bytes`. */
export function unitOfWord(word: string): string | undefined {
  return BY_WORD.get(word);
}

/** The UCUM code for a rarer spelling, such as `ms` for `millisecs`. */
export function unitOfLooseWord(word: string): string | undefined {
  return BY_LOOSE_WORD.get(word);
}

/** The UCUM code that somebody meant who gave this word as a unit, such as `Cel` for `celsius`. */
export function unitMeantBy(word: string): string | undefined {
  return unitOfWord(word) ?? unitOfLooseWord(word) ?? BY_ALIAS.get(word);
}

/** The unit as a reader would write it: `bytes` for `By`. Any other text comes back as it is. */
export function unitInWords(unit: string): string {
  return UNITS.get(unit)?.words?.split(' ')[0] ?? unit;
}

/** What a unit measures. Takes a UCUM code, or a unit written out such as `seconds`. */
export function quantityOf(unit = ''): Quantity | undefined {
  return UNITS.get(unitOfWord(unit.toLowerCase()) ?? unit)?.quantity;
}

/** `milli` for `ms`. A base unit has none. */
export function scaleOf(unit: string): string | undefined {
  return UNITS.get(unit)?.scale;
}

/** These also stand for Microsoft, a namespace, security, a knowledge base, Great Britain and so on. */
const ABBREVIATION = /^(?:ms|ns|sec|kb|mb|gb|mib)$/;
const MEASURE =
  /^(?:age|delay|duration|elapsed|heap|interval|lag|latency|length|mem|memory|size|timeout|timer?|timing|usage|used)$/;
const AFTER_A_UNIT =
  /^(?:.+ed|p?\d.*|ago|available|avg|behind|bool|by|cnt|count|counter|current|distribution|fraction|free|gauge|hist|histogram|in|max|mean|min|out|per|ratio|read|sent|since|spent|state|status|sum|summary|to|total|until|util\w*|written)$/;
const BEFORE_A_TIME_OF_DAY = /^(?:after|business|off|office|opening|peak|quiet|working)$/;

/**
 * The UCUM code of the word at `index` of a name, if it is a unit where it stands.
 *
 *     query_ms_total, size_kb_by_route     units
 *     ms_teams_posts, orders_after_hours   ordinary words
 *     lookups_ns, declared as "{lookup}"   an ordinary word, since the metric counts things
 */
export function unitAt(words: readonly string[], index: number, declaredUnit = ''): string | undefined {
  const [before = '', word = '', after] = [words[index - 1], words[index], words[index + 1]];
  const unit = unitOfWord(word);
  const isAmbiguous = ABBREVIATION.test(word) || word === 'hours' || word === 'minutes';
  const isMeasure = (other: string): boolean => MEASURE.test(other) || unitOfWord(other) !== undefined;
  if (!isAmbiguous || isMeasure(before) || /^(?:in|per|\d+)$/.test(before)) return unit;

  if (/^\{.+\}$/.test(declaredUnit)) return undefined;
  if (word === 'hours' && BEFORE_A_TIME_OF_DAY.test(before)) return undefined;
  const startsNounPhrase =
    ABBREVIATION.test(word) && after !== undefined && !isMeasure(after) && !AFTER_A_UNIT.test(after);
  return startsNounPhrase ? undefined : unit;
}

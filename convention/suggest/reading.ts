import { type InstrumentKind, isSuffix, type Suffix, suffixesFor } from '../instruments';
import type { Spelling } from '../metric-name';
import { unitOfWord } from '../units';
import { type Held, heldBy } from './description';
import { pluralOf, singularOf } from './plurality';
import {
  isUnit,
  MEMORY_WORDS,
  type Quantity,
  quantityOf,
  respellOtherUnits,
  tidyUnits,
  unitNamedBy,
  withoutUnits,
} from './quantity';
import { CONNECTIVES, isAdjective, isModifier, isParticiple, TIME_WORDS, wordSet } from './vocabulary';
import { textsOf, type Word, wordsAfterRoot } from './words';

/** What an old name says, taken apart. */
export interface Reading {
  /** What is measured: the name without its root, its unit and its ending. */
  readonly words: readonly Word[];
  readonly suffix: Suffix;
  /** The UCUM code of the unit that the name held. */
  readonly unit: string | undefined;
  /** The words that the suffix replaces. They can tell the name from a twin. */
  readonly replaced: readonly Word[];
}

export interface Instrument {
  readonly kind: InstrumentKind;
  readonly spelling: Spelling;
  /** The declared unit. */
  readonly unit?: string | undefined;
  readonly description?: string | undefined;
}

const COUNTING = wordSet('cnt count counter total');

/** Endings that only say which instrument it is. */
const MARKERS = wordSet(`${[...COUNTING].join(' ')} current gauge hist histogram`);

const SPREADS = wordSet('distribution summary');

const SYNONYMS = new Map<string, Suffix>([
  ['timing', 'time'],
  ['timer', 'time'],
  ['used', 'usage'],
  ['util', 'utilization'],
  ['utilisation', 'utilization'],
  ['fraction', 'ratio'],
  ['state', 'status'],
  ['bool', 'status'],
]);

const RESOURCES = wordSet(`${[...MEMORY_WORDS].join(' ')} cpu disk space storage`);
const USES = wordSet('usage used util utilisation utilization');
const CAPACITIES = wordSet('available capacity free limit max total');
const STATES = wordSet(`
  alive connected disabled down enabled health healthy info leader ok online paused reachable ready synced up version`);
const CONTAINERS = wordSet('backlog buffer cache mempool pool queue');
const TRANSFERS = wordSet('in out read received recv rx sent transferred transmitted tx written');

export function readName(name: string, root: string, instrument: Instrument): Reading {
  const all = respellOtherUnits(tidyUnits(wordsAfterRoot(name, root)));
  const fitting = suffixesFor(instrument.kind);
  const [general] = fitting;
  const unit = unitNamedBy(all);
  const quantity = quantityOf(unit ?? instrument.unit);
  const holds = heldBy(instrument.description ?? '');
  const { kept, markers } = splitMarkers(all, general, name.startsWith(`${root}.`));
  const stated = fitting.find((suffix) => suffix === all.at(-1)?.text && markers.at(-1) === all.at(-1));
  const replaced = markers.filter(({ text }) => text !== stated);

  const texts = textsOf(kept);
  // Of a resource, a percentage is its utilization. Anything else that runs from 0 to 100 is no ratio.
  const isUtilization =
    texts.some((text) => USES.has(text)) || (hasAny(texts, RESOURCES) && !hasAny(texts, CAPACITIES));
  const saysShare = isUtilization || holds === 'fraction' || texts.includes('ratio');
  const words = withoutUnits(kept, {
    isFlow: general === 'total' || (general === 'current' && hasAny(texts, TRANSFERS)),
    suffixSaysPercentage: stated === undefined && fitting.includes('ratio') && saysShare,
  });
  const reading = (body: readonly Word[], suffix: Suffix): Reading => ({
    words: withoutEcho(body, suffix),
    suffix,
    unit: holds === 'fraction' && quantity === 'percentage' ? undefined : unit,
    replaced,
  });
  if (stated !== undefined) return reading(words, stated);

  // Prometheus expects "total" on every counter, and "…_status_total" counts statuses rather than being one.
  if (instrument.spelling === 'underscored' && general === 'total') return reading(words, general);
  if (quantity === undefined && markers.some(({ text }) => COUNTING.has(text))) {
    if (general !== 'current' || !markers.some(({ text }) => text === 'count')) return reading(words, general);
    return CONTAINERS.has(texts.at(-1) ?? '') ? reading(words, 'size') : reading(counted(words), general);
  }

  const named = suffixNamedBy(words, quantity, general);
  if (named !== undefined && fitting.includes(named) && (named !== 'status' || holds !== 'count')) {
    const synonym = words.slice(-1).filter(({ text }) => text !== named);
    return { ...reading(words.slice(0, -1), named), replaced: [...synonym, ...replaced] };
  }
  if (general === 'current' && textsOf(words.slice(-2)).join() === 'size,total') {
    return reading(
      words.toSpliced(-2, 2, { text: 'total', startsSegment: words.at(-2)?.startsSegment === true }),
      'size',
    );
  }
  const share = isUtilization ? 'utilization' : saysShare ? 'ratio' : undefined;
  const implied = quantity === 'percentage' ? share : suffixImpliedBy(textsOf(words), quantity, general, holds);
  return reading(words, fitting.find((suffix) => suffix === implied) ?? general);
}

/** Leaves out a word that the suffix says again: `total_jobs_total`, `current_users_current`, `heap_size_usage`. */
function withoutEcho(words: readonly Word[], suffix: Suffix): readonly Word[] {
  const index = words.findIndex(({ text }, at) => {
    if (at === words.length - 1) return suffix === 'usage' && text === 'size' && at > 0;
    return (
      text === suffix && (suffix === 'total' || suffix === 'current') && !CONNECTIVES.has(words[at - 1]?.text ?? '')
    );
  });
  const [echo, next] = index < 0 ? [] : words.slice(index);
  if (echo === undefined) return words;
  return words.toSpliced(
    index,
    2,
    ...(next ? [{ ...next, startsSegment: echo.startsSegment || next.startsSegment }] : []),
  );
}

/** `peer_count` counts `peers`. A name that has a plural or a phrase says what it counts already. */
function counted(words: readonly Word[]): readonly Word[] {
  const last = words.at(-1);
  const isSaid = words.slice(1).some(({ text }) => CONNECTIVES.has(text)) || textsOf(words.slice(-2)).some(isPlural);
  const text =
    last && !isSaid && !isModifier(last.text) && !isAdjective(last.text) && !isParticiple(last.text)
      ? pluralOf(last.text)
      : undefined;
  return last === undefined || text === undefined || unitOfWord(text) !== undefined
    ? words
    : words.with(-1, { ...last, text });
}

function isPlural(text: string): boolean {
  return singularOf(text) !== undefined;
}

function hasAny(texts: readonly string[], words: ReadonlySet<string>): boolean {
  return texts.some((text) => words.has(text));
}

/** Separates the markers at the end of a name, where units may stand among them, from the words that mean something. */
function splitMarkers(words: readonly Word[], general: Suffix, hasRoot: boolean): Record<'kept' | 'markers', Word[]> {
  const isEnding = (word: Word): boolean =>
    isUnit(word) || MARKERS.has(word.text) || (general === 'histogram' && SPREADS.has(word.text));
  const tail = words.findLastIndex((word) => !isEnding(word)) + 1;

  const isMarker = (word: Word, index: number): boolean => {
    if (general === 'total' && word.text === 'total' && index === 0) return true;
    if (index < tail || isUnit(word)) return false;
    if (general === 'total') return true;
    const previous = words[index - 1]?.text ?? '';
    // A histogram of "peer_count" would not say what it measures without its last word.
    if (word.text === 'count') return general === 'current' ? index > 0 : previous === 'total' || isPlural(previous);
    if (word.text !== 'total' || hasRoot) return true;
    // Here "total" means "all of it", as in "memory.total" or "heap_size_total_bytes".
    const isOfHistogram = general === 'histogram' && word.startsSegment;
    return !(RESOURCES.has(previous) || isOfHistogram || words.slice(index + 1, index + 2).some(isUnit));
  };
  return { kept: words.filter((word, index) => !isMarker(word, index)), markers: words.filter(isMarker) };
}

/** The suffix that the last word is, or stands for. In "peers_by_status" it is part of a phrase instead. */
function suffixNamedBy(words: readonly Word[], quantity: Quantity | undefined, general: Suffix): Suffix | undefined {
  const [previous, last] = textsOf(words.slice(-2));
  if (previous === undefined || last === undefined || CONNECTIVES.has(previous) || last === 'total') return undefined;
  if (last === 'duration' && general === 'current') return 'time';
  const suffix = isSuffix(last) ? last : SYNONYMS.get(last);
  if (quantity !== 'percentage') return suffix;
  if (suffix === 'usage') return 'utilization';
  return suffix === 'size' ? undefined : suffix;
}

function suffixImpliedBy(
  texts: readonly string[],
  quantity: Quantity | undefined,
  general: Suffix,
  holds: Held | undefined,
): Suffix | undefined {
  const last = texts.at(-1) ?? '';
  if (quantity === 'time') {
    // "lag_time" reads well, and "age_time" does not.
    const isSaid = (text: string): boolean =>
      /time(?:stamp)?$/.test(text) || (TIME_WORDS.has(text) && !/^(?:delay|elapsed|lag)$/.test(text));
    return (general === 'current' ? texts.some(isSaid) : hasAny(texts, TIME_WORDS)) ? undefined : 'time';
  }

  const isMemory = MEMORY_WORDS.has(CAPACITIES.has(last) ? (texts.at(-2) ?? '') : last);
  if (quantity === 'data' || isMemory) {
    if (texts.some((text) => /^(?:data|size|usage)$/.test(text))) return undefined;
    return (hasAny(texts, MEMORY_WORDS) || texts.includes('used')) && !hasAny(texts, CAPACITIES) ? 'usage' : 'size';
  }
  if (holds === 'count') return undefined;
  // "cows_healthy" counts cows, and "pump_healthy" is a state.
  const isState = (STATES.has(last) && (last === 'info' || !isPlural(texts.at(-2) ?? ''))) || texts.at(-2) === 'is';
  if (holds === 'state' || isState) return texts.includes('status') ? undefined : 'status';
  return holds === 'fraction' && !texts.includes('ratio') && /^(?:rate|share)$/.test(last) ? 'ratio' : undefined;
}

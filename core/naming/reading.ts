import { type InstrumentKind, type Suffix, suffixesFor } from '../convention/instruments';
import type { Spelling } from '../convention/metric-name';
import { quantityOf, unitOfWord } from '../convention/units';
import { isPlural, pluralOf } from './plurality';
import { isUnit, unitNamedBy, withoutUnits, withUnits } from './quantity';
import { meaningIn, RESOURCES, shareNamedBy, suffixImpliedBy, suffixNamedBy } from './suffix';
import { CONNECTIVES, hasAny, isAdjective, isModifier, isParticiple, wordSet } from './vocabulary';
import { textsOf, type Word, wordsAfterRoot } from './words';

/** What an old name says, taken apart. */
export interface ParsedName {
  /** What is measured: the name without its root, its unit and its ending. */
  readonly words: readonly Word[];
  readonly suffix: Suffix;
  /** The UCUM code of the unit that the name held. */
  readonly unit: string | undefined;
  /** The words that the suffix replaces. They are put back if another metric would get the same name. */
  readonly replaced: readonly Word[];
}

export interface InstrumentFacts {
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

const CONTAINERS = wordSet('backlog buffer cache mempool pool queue');
const TRANSFERS = wordSet('in out read received recv rx sent transferred transmitted tx written');

/**
 * Takes an old name apart: the counter `net_bytes_sent_count` gives the words `net data sent`, the suffix `total` and
 * the unit `By`. With `isLiteral`, every word that is spelled like a unit is taken for one.
 */
export function readName(name: string, root: string, instrument: InstrumentFacts, isLiteral = false): ParsedName {
  const marked = withUnits(wordsAfterRoot(name, root), instrument.unit);
  const all = isLiteral ? marked.map((word) => ({ ...word, unit: unitOfWord(word.text) })) : marked;
  const fitting = suffixesFor(instrument.kind);
  const [general] = fitting;
  const named = unitNamedBy(all);
  const clues = {
    general,
    quantity: quantityOf(named ?? instrument.unit),
    holds: meaningIn(instrument.description ?? ''),
  };
  const unit = clues.holds === 'fraction' && clues.quantity === 'percentage' ? undefined : named;
  const { kept, markers } = splitMarkers(all, general, name.startsWith(`${root}.`));
  const stated = fitting.find((suffix) => suffix === all.at(-1)?.text && markers.at(-1) === all.at(-1));
  const replaced = markers.filter(({ text }) => text !== stated);
  const reading = (body: readonly Word[], suffix: Suffix, synonym: readonly Word[] = []): ParsedName => ({
    words: withoutRepeat(body, suffix),
    suffix,
    unit,
    replaced: [...synonym, ...replaced],
  });

  const share = shareNamedBy(textsOf(kept), clues);
  const words = withoutUnits(kept, {
    isFlow: general === 'total' || (general === 'current' && hasAny(textsOf(kept), TRANSFERS)),
    suffixSaysPercentage: stated === undefined && fitting.includes('ratio') && share !== undefined,
  });
  if (stated !== undefined) return reading(words, stated);
  // Prometheus expects "total" on every counter, and "…_status_total" counts statuses rather than being one.
  if (instrument.spelling === 'underscored' && general === 'total') return reading(words, general);

  const texts = textsOf(words);
  if (clues.quantity === undefined && hasAny(textsOf(markers), COUNTING)) {
    return reading(general === 'current' && textsOf(markers).includes('count') ? counted(words) : words, general);
  }
  const last = fitting.find((suffix) => suffix === suffixNamedBy(texts, clues));
  if (last !== undefined) return reading(words.slice(0, -1), last, texts.at(-1) === last ? [] : words.slice(-1));
  if (general === 'current' && texts.slice(-2).join() === 'size,total') return reading(without(words, -2), 'size');

  const implied = clues.quantity === 'percentage' ? share : suffixImpliedBy(texts, clues);
  return reading(words, fitting.find((suffix) => suffix === implied) ?? general);
}

/** Leaves out a word that the suffix repeats: `total_jobs_total`, `current_users_current`, `heap_size_usage`. */
function withoutRepeat(words: readonly Word[], suffix: Suffix): readonly Word[] {
  const texts = textsOf(words);
  if (suffix === 'usage') return texts.length > 1 && texts.at(-1) === 'size' ? words.slice(0, -1) : words;
  const index = suffix === 'total' || suffix === 'current' ? texts.slice(0, -1).indexOf(suffix) : -1;
  return index < 0 || CONNECTIVES.has(texts[index - 1] ?? '') ? words : without(words, index);
}

/** Takes out a word that is not the last. The next one starts its segment. */
function without(words: readonly Word[], index: number): readonly Word[] {
  const [gone, next] = words.slice(index);
  if (gone === undefined || next === undefined) return words;
  return words.toSpliced(index, 2, { ...next, startsSegment: gone.startsSegment || next.startsSegment });
}

/** `peer_count` counts `peers`. A name that has a plural or a phrase says what it counts already. */
function counted(words: readonly Word[]): readonly Word[] {
  const [last, texts] = [words.at(-1), textsOf(words)];
  if (last === undefined || hasAny(texts.slice(1), CONNECTIVES) || texts.slice(-2).some(isPlural)) return words;
  if (isModifier(last.text) || isAdjective(last.text) || isParticiple(last.text)) return words;
  const plural = { ...last, text: pluralOf(last.text) ?? last.text };
  return unitOfWord(plural.text) !== undefined ? words : words.with(-1, plural);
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
    // A histogram of "peer_count" would not say what it measures without its last word, nor would "cache_count".
    if (word.text === 'count')
      return general === 'current'
        ? index > 0 && !CONTAINERS.has(previous)
        : previous === 'total' || isPlural(previous);
    if (word.text !== 'total' || hasRoot) return true;
    // Here "total" means "all of it", as in "memory.total" or "heap_size_total_bytes".
    const isOfHistogram = general === 'histogram' && word.startsSegment;
    return !(RESOURCES.has(previous) || isOfHistogram || words.slice(index + 1, index + 2).some(isUnit));
  };
  return { kept: words.filter((word, index) => !isMarker(word, index)), markers: words.filter(isMarker) };
}

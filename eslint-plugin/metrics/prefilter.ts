// Rules a file out by its text, so that most files cost a few regular expressions and no walk of their syntax tree.

import type { CallShape } from '../../core/convention/call-shape';
import { unique } from '../../core/collections';
import { DECLARATIONS, LIBRARIES } from '../../core/libraries/table';
import { lastWord } from '../../core/libraries/recognise';
import { LOOKUPS, TYPED_PACKAGES } from './instruments';
import type { TextClues } from './model';
import { RECORDING_METHODS } from './recordings';

/** StatsD methods that much other code has too. Without type information, they count only where StatsD is mentioned. */
const EVERYDAY_WORDS = new Set(['count', 'decrement', 'increment', 'set', 'timer', 'unique']);

const CALLS = DECLARATIONS.map(({ call }) => lastWord(call));
const DISTINCTIVE_CALLS = CALLS.filter((word) => !EVERYDAY_WORDS.has(word));

const HELP = /\bhelp['"]?\s*[:,}]/;
const STATSD = anyModuleOf(DECLARATIONS.filter(({ library }) => LIBRARIES[library].recordsByName));
const MODULE = anyModuleOf(DECLARATIONS);
const EVERYDAY = anyCallOf([...EVERYDAY_WORDS]);
const RECORDING = anyCallOf([...RECORDING_METHODS]);
const PACKAGE = new RegExp([...TYPED_PACKAGES.keys()].join('|'));
const DISTINCTIVE = anyCallOf([
  // For `LongGaugeMetric.create`, the first word tells more than the last.
  ...DECLARATIONS.map(({ call }) => call.replace(/\..*/, '')).filter((word) => !EVERYDAY_WORDS.has(word)),
  ...LOOKUPS.keys(),
]);

/**
 * What a file's text shows, or `undefined` if the file cannot have metrics. With type information, a file that only
 * calls `add` or `set` may record to an instrument of another file, so fewer files are ruled out.
 */
export function prefilter(text: string, wrappers: readonly CallShape[], hasTypes: boolean): TextClues | undefined {
  const wrapperWords = wrappers.map(({ call }) => lastWord(call)).filter((word) => text.includes(word));
  const hasHelp = HELP.test(text);
  const mayHaveStatsd = hasTypes || STATSD.test(text);
  const mayHaveMetrics =
    hasHelp ||
    wrapperWords.length > 0 ||
    DISTINCTIVE.test(text) ||
    PACKAGE.test(text) ||
    (mayHaveStatsd && EVERYDAY.test(text)) ||
    (hasTypes && RECORDING.test(text));
  if (!mayHaveMetrics) return undefined;
  return {
    calls: new Set([...(mayHaveStatsd ? CALLS : DISTINCTIVE_CALLS), ...wrapperWords]),
    mayHaveHelp: hasHelp || hasTypes,
    mayHaveOrigins: hasTypes || wrapperWords.length > 0 || MODULE.test(text),
  };
}

function anyModuleOf(shapes: readonly CallShape[]): RegExp {
  const modules = unique(shapes.flatMap(({ from = [] }) => from));
  return new RegExp(modules.join('|').replaceAll('*', ''), 'i');
}

/** Matches one of the words where it is called: `word(`, `word<T>(`, `word?.(`, `word!(`, `['word'](` or `Word.create(`. */
function anyCallOf(words: readonly string[]): RegExp {
  return new RegExp(`\\b(?:${unique(words).join('|')})(?:\\s*(?:\\(|\\.create)|[<!)]|\\?\\.|['"]\\])`);
}

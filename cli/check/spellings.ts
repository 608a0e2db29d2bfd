import { ERROR_TYPE } from '../../core/convention/attribute-name';
import { groupBy } from '../../core/collections';
import { isSuffix } from '../../core/convention/instruments';
import { singular, wordsOf } from '../../core/naming/words';
import { isAllowedMetric } from '../../core/convention/skip-lists';
import { quote } from '../../core/quote';
import type { ScannedMetric } from '../../core/analysis/model';
import type { Place } from '../../core/files/place';
import { describePlace, placed, type PlacedFinding } from './finding';

/** Words for one thing, in the singular. Words that only often mean the same, such as `size` and `length`, are not. */
const SYNONYMS = [
  ['error', 'err', 'failure'],
  ['request', 'req'],
  ['response', 'resp'],
  ['connection', 'conn'],
  ['message', 'msg'],
  ['memory', 'mem'],
  ['database', 'db'],
  ['document', 'doc'],
  ['transaction', 'txn'],
  ['configuration', 'config', 'cfg'],
  ['average', 'avg'],
  ['canceled', 'cancelled'],
  ['initialized', 'initialised'],
  ['serialized', 'serialised'],
  ['authorized', 'authorised'],
  ['unauthorized', 'unauthorised'],
];

const MEANINGS = new Map(SYNONYMS.flatMap((words) => words.map((word) => [word, words[0]] as const)));

/** A metric name or an attribute key, without its root and suffix. */
interface SpelledName extends Place {
  readonly text: string;
  readonly metric: string;
  readonly attribute?: string;
  readonly words: readonly string[];
}

/** One way in which a name spells a thing. Uses of one `thing` with different `variant`s disagree. */
interface Use {
  readonly thing: string;
  readonly variant: string;
  readonly spelled: string;
  readonly name: SpelledName;
}

/** Advice on two spellings of one word: once for each of the rarer spellings, where it first appears. */
export function spellingFindings(metrics: readonly ScannedMetric[]): PlacedFinding[] {
  const names = [...groupBy(metrics.flatMap(namesOf), ({ text }) => text).values()].map(([first]) => first);
  const uses = names.flatMap((name) => [...synonymUses(name), ...compoundUses(name), ...numberUses(name)]);

  return [...groupBy(uses, ({ thing }) => thing).values()].flatMap((ofThing) => {
    const variants = [...groupBy(ofThing, ({ variant }) => variant).values()].sort((a, b) => b.length - a.length);
    const [usual, ...rarer] = variants.map(([first]) => first);
    return usual === undefined ? [] : rarer.map((use) => disagreement(use, usual));
  });
}

function namesOf(metric: ScannedMetric): SpelledName[] {
  const { name, file, line, convention } = metric;
  if (isAllowedMetric(name, convention)) return [];
  const rootless = (text: string): string[] => wordsOf(text.replace(new RegExp(`^${convention.root}[._]`), ''));
  const words = rootless(name);
  const keys = metric.attributes.filter(({ key }) => key !== ERROR_TYPE && !convention.allowAttributes.includes(key));
  return [
    { file, line, text: name, metric: name, words: isSuffix(words.at(-1) ?? '') ? words.slice(0, -1) : words },
    ...keys.map(({ key, ...place }) => ({ ...place, text: key, metric: name, attribute: key, words: rootless(key) })),
  ];
}

/** `errors` and `failures`. */
function synonymUses(name: SpelledName): Use[] {
  return name.words.flatMap((word) => {
    const meaning = MEANINGS.get(singular(word));
    return meaning === undefined ? [] : [{ thing: `meaning ${meaning}`, variant: singular(word), spelled: word, name }];
  });
}

/** `threadpool` and `thread_pool`. */
function compoundUses(name: SpelledName): Use[] {
  const pairs = name.words.slice(1).map((word, index) => `${name.words[index]}_${word}`);
  return [...name.words, ...pairs].map((spelled) => {
    const variant = singular(spelled);
    return { thing: `letters ${variant.replace('_', '')}`, variant, spelled, name };
  });
}

/** `es.order.…` and `es.orders.…`. In different places of the hierarchy, singular and plural are just grammar. */
function numberUses(name: SpelledName): Use[] {
  const segments = name.attribute === undefined ? name.text.split('.').slice(0, -1) : [];
  return segments.map((spelled, index) => ({
    thing: `branch ${[...segments.slice(0, index), singular(spelled)].join('.')}`,
    variant: spelled,
    spelled,
    name,
  }));
}

function disagreement({ name, spelled }: Use, usual: Use): PlacedFinding {
  const there = `${quote(usual.name.text)} at ${describePlace(usual.name)} says ${quote(usual.spelled)}`;
  const message = `${quote(name.text)} says ${quote(spelled)}, but ${there}. If they mean one thing, use one word.`;
  const { metric, attribute } = name;
  return placed(name, { rule: 'inconsistent-spelling', severity: 'advice', message, metric, attribute });
}

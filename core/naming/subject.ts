// A valid key has two words, so a key of one word borrows a noun from its metrics: `status` on `orders_total` becomes
// `es_order_status`. This file finds that noun, which is called the key's subject.

import { isSuffix } from '../convention/instruments';
import { unitOfWord } from '../convention/units';
import { classOf } from './key-words';
import { branchesAmong } from './siblings';
import { ASPECTS, CONNECTIVES, isAdjective, isModifier, isParticiple, wordSet } from './vocabulary';
import { singular, textsOf, wordsAfterRoot, wordsOf } from './words';

export interface NameAndKeys {
  /** The metric's name, old or new, without a run-time prefix. */
  readonly plain: string;
  readonly keys: readonly string[];
}

interface Noun {
  /** In the singular. */
  readonly text: string;
  /** Whether it comes right after another noun, so that the two can be read as one phrase. */
  readonly continues: boolean;
}

/** The nouns in a metric's name that can say what one of its keys describes, from the general to the specific. */
export type Topic = readonly Noun[];

const TECHNOLOGIES = wordSet(`
  amqp db dns gc graphql grpc http kafka llm mongo mongodb mqtt mysql nats postgres prisma rabbitmq redis rpc s3 smtp
  sql sqs tcp websocket ws`);

/** The keys that belong to a protocol, whatever else the name of their metric says. */
const PROTOCOL_KEYS = wordSet('code endpoint handler method path route scheme status uri url');
const PROTOCOLS = ['grpc', 'rpc', 'http'];

/** Many names of a project may start with one of these, and yet it is not the name of the service. */
const EVERYDAY_SUBJECTS = wordSet(`
  api auth cache connection database email event file job login message order payment pool query queue request
  session task transaction upload user webhook worker`);

const VERBS = wordSet('create delete handle make rcv recv remove send set');
const FILLERS = wordSet('amount call counter fn gauge metric metrics number percentage stats sum summary total value');
const REFUSALS = wordSet('drop fail ignore reject skip');
const FAILURES = wordSet('error exception failure retry');

/** A word names the service if a large share of the names start with it, or if it goes on in many ways. */
const SERVICE = { leastNames: 3, leastShare: 0.6, leastBranches: 5 };

/**
 * Returns a function that gives the topic of one of a project's metrics, for one of its keys.
 *
 *     shop_gift_cards_sold_total, status   gift card, if most names start with "shop"
 *     shop_errors_total, status            shop, since the name has no other noun
 *     hits_total, method and path          http
 *     jobs_total, queue                    nothing, since a queue is a thing of its own
 */
export function topicsAmong(
  project: readonly NameAndKeys[],
  root: string,
): (metric: NameAndKeys, key: string) => Topic {
  const nameWords = ({ plain }: NameAndKeys): string[] => textsOf(wordsAfterRoot(plain, root));
  const serviceLength = serviceAmong(project.map(nameWords));

  return (metric, key) => {
    const [words, word] = [nameWords(metric), textsOf(wordsAfterRoot(key, root)).join('_')];
    const protocol = PROTOCOL_KEYS.has(word) ? protocolOf(words, metric.keys) : undefined;
    if (protocol !== undefined) return [{ text: protocol, continues: false }];
    if (classOf(word) === 'entity') return [];

    const start = serviceLength(words);
    const nouns = nounsIn(words.slice(start), word);
    return nouns.length > 0 ? nouns : nounsIn(words.slice(0, start), word);
  };
}

/** The last noun that all topics have, with the noun before it if they have that too: `trip`, `rate limit`. */
export function subjectOf(topics: readonly Topic[]): string[] {
  const sets = topics.map((nouns) => new Set(nouns.map(({ text }) => text)));
  const isCommon = (noun: Noun | undefined): noun is Noun =>
    noun !== undefined && sets.every((set) => set.has(noun.text));
  const [nouns = []] = topics;
  const index = nouns.findLastIndex(isCommon);
  const [before, head] = [nouns[index - 1], nouns[index]];
  if (head === undefined) return [];
  return head.continues && isCommon(before) ? [before.text, head.text] : [head.text];
}

/** Returns a function that counts the words at the start of a name that only say which service sends it. */
function serviceAmong(names: readonly (readonly string[])[]): (words: readonly string[]) => number {
  const branchesOf = branchesAmong(names);
  return (words) => {
    const branches = branchesOf(words);
    // A technology at the start is part of the service's name only if the next word is too: `s3_gateway`.
    const first = TECHNOLOGIES.has(words[0] ?? '') ? 1 : 0;
    const isService = (text: string, index: number): boolean => {
      const [before, { names: count = 0, next } = {}] = [branches[index - 1], branches[index]];
      if (count < SERVICE.leastNames || TECHNOLOGIES.has(text) || EVERYDAY_SUBJECTS.has(singular(text))) return false;
      const isShared = count >= SERVICE.leastShare * names.length;
      if (index > first) return isShared || count === before?.names;
      return (isShared && first === 0) || (next?.size ?? 0) >= SERVICE.leastBranches;
    };
    const end = words.findIndex((text, index) => index >= first && !isService(text, index));
    return end === first ? 0 : end < 0 ? words.length : end;
  };
}

/** A metric is one of HTTP if its name says so, or if it has the keys of a request. */
function protocolOf(words: readonly string[], keys: readonly string[]): string | undefined {
  const named = PROTOCOLS.find((protocol) => words.includes(protocol));
  if (named !== undefined || words.some((text) => TECHNOLOGIES.has(text))) return named;
  const all = keys.map((key) => wordsOf(key).join('_'));
  const [method, path, status] = [/method$/, /(?:^|_)(?:endpoint|path|route|uri|url)$/, /(?:^|_)(?:code|status)$/].map(
    (ending) => all.some((key) => ending.test(key)),
  );
  const says = (word: RegExp): boolean => words.some((text) => word.test(text));
  // A method and a status alone may be those of a payment, and a method alone that of any API.
  const isHttp = path
    ? method || (status && !all.includes('endpoint')) || says(/^(?:api|re(?:quest|sponse)s?|web)$/)
    : method && (all.includes('status_code') || says(status ? /^(?:api|re(?:quest|sponse)s?)$/ : /^requests?$/));
  return isHttp ? 'http' : undefined;
}

/** The nouns before the key's own word, and before a phrase such as `by_type` or `since_last_read`. */
function nounsIn(words: readonly string[], key: string): Noun[] {
  const nouns: Noun[] = [];
  let continues = false;
  for (const word of words) {
    if (singular(word) === singular(key) || (CONNECTIVES.has(word) && nouns.length > 0)) break;
    const isSubject = isNoun(word) || isOutcomeFor(key, word);
    if (isSubject) nouns.push({ text: singular(word), continues });
    continues = isSubject;
  }
  return nouns;
}

/** A reason belongs to what happened, as in `order_refused_reason`. A type or a code may be that of an error. */
function isOutcomeFor(key: string, word: string): boolean {
  const isFailure = FAILURES.has(singular(word));
  if (key !== 'reason' && key !== 'cause') return isFailure && /^(?:category|class|code|kind|type)$/.test(key);
  return isFailure || REFUSALS.has(word) || isParticiple(word) || isAdjective(word);
}

function isNoun(word: string): boolean {
  if (TECHNOLOGIES.has(word) || word === 'requests' || word === 'responses') return true;
  const isListed = [ASPECTS, CONNECTIVES, FILLERS, VERBS].some((words) => words.has(word));
  const isOther = isListed || isModifier(word) || isAdjective(word) || isParticiple(word) || isSuffix(word);
  return /^[a-z]./.test(word) && !isOther && unitOfWord(word) === undefined;
}

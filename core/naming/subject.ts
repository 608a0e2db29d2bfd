import { isSuffix } from '../convention/instruments';
import { unitOfWord } from '../convention/units';
import { classOf } from './key-words';
import { branchesAmong } from './siblings';
import { ASPECTS, COMPOUNDS, CONNECTIVES, isAdjective, isModifier, isParticiple, wordSet } from './vocabulary';
import { singular, textsOf, wordsAfterRoot, wordsOf } from './words';

/** What tells what a metric is about. */
export interface Described {
  /** Its name, old or new, without a run-time prefix. */
  readonly plain: string;
  readonly description: string;
  readonly keys: readonly string[];
}

/** A noun of a metric's name, or two that name one thing. */
export interface Noun {
  /** In the singular. */
  readonly text: string;
  /** Whether it comes right after another noun, so that the two can be read as one phrase. */
  readonly continues: boolean;
}

/** The nouns of a metric that can say what one of its keys describes. */
export interface Topic {
  /** From the general to the specific, without the name of the service. */
  readonly nouns: readonly Noun[];
  /** For when there are none: `shop` of `shop_errors_total`. */
  readonly fallback: readonly Noun[];
  /** The first word after the name of the service. */
  readonly family?: string;
}

const TECHNOLOGIES = wordSet(`
  amqp db dns gc graphql grpc http kafka llm mongo mongodb mqtt mysql nats postgres prisma rabbitmq redis rpc s3 smtp
  sql sqs tcp websocket ws`);

/** The keys that belong to a protocol, whatever else the name of their metric says. */
const PROTOCOL_KEYS = wordSet('code endpoint handler method path route scheme status uri url');
const PROTOCOLS = ['grpc', 'rpc', 'http'];

/** Words that many names of a project can start with, and that are no name of a service. */
const EVERYDAY_SUBJECTS = wordSet(`
  api auth cache connection database email event file job login message order payment pool query queue request
  session task transaction upload user webhook worker`);

const VERBS = wordSet('create delete handle make rcv recv remove send set');
const FILLERS = wordSet('amount call counter fn gauge metric metrics number percentage stats sum summary total value');
const REFUSALS = wordSet('drop fail ignore reject skip');
const FAILURES = wordSet('error exception failure retry');

/** The service's name is known by all that starts with it, or by the many ways in which it goes on. */
const SERVICE = { leastNames: 3, leastShare: 0.6, leastBranches: 5 };

/** Returns a function that gives the topic of one of a project's metrics, for one of its keys. */
export function topicsAmong(project: readonly Described[], root: string): (metric: Described, key: string) => Topic {
  const nameWords = ({ plain }: Described): string[] => textsOf(wordsAfterRoot(plain, root));
  const serviceLength = serviceAmong(project.map(nameWords));

  return (metric, key) => {
    const [words, word] = [nameWords(metric), textsOf(wordsAfterRoot(key, root)).join('_')];
    const keyClass = classOf(word);
    const only = (text: string | undefined): Topic => ({
      nouns: text ? [{ text, continues: false }] : [],
      fallback: [],
    });
    const protocol = PROTOCOL_KEYS.has(word) ? protocolOf(words, metric.keys) : undefined;
    if (protocol !== undefined || keyClass === 'universal') return only(protocol);
    if (keyClass === 'entity') return only(words.findLast((text) => TECHNOLOGIES.has(text)));

    const start = serviceLength(words);
    const fallbacks = [
      nounsIn(words.slice(0, start), word),
      nounsIn(words, word, (text) => FAILURES.has(singular(text)) || text === 'calls'),
      keyClass === 'generic' ? nounsIn(countedIn(metric.description), word) : [],
    ];
    const fallback = fallbacks.find(({ length }) => length > 0) ?? [];
    return { nouns: nounsIn(words.slice(start), word), fallback, family: words[start] };
  };
}

/** The last noun that all topics have, with the noun before it if they have that too: `rate_limit`, `trip`. */
export function subjectOf(topics: readonly Topic[]): string[] {
  const lists = topics.map(({ nouns, fallback }) => (nouns.length > 0 ? nouns : fallback));
  const sets = lists.map((nouns) => new Set(nouns.map(({ text }) => text)));
  const isCommon = (noun: Noun | undefined): noun is Noun =>
    noun !== undefined && sets.every((set) => set.has(noun.text));
  const [nouns = []] = lists;
  const index = nouns.findLastIndex(isCommon);
  const [before, head] = [nouns[index - 1], nouns[index]];
  if (head === undefined) return [];
  const isPhrase = head.continues && !head.text.includes('_') && isCommon(before);
  return (isPhrase ? [before, head] : [head]).flatMap(({ text }) => text.split('_'));
}

/** Returns a function that counts the words at the start of a name that only say which service sends it. */
function serviceAmong(names: readonly (readonly string[])[]): (words: readonly string[]) => number {
  const branchesOf = branchesAmong(names);
  return (words) => {
    const branches = branchesOf(words);
    // A technology at the start belongs to the name of the service only if more of that follows: `rpc_relay`.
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
function nounsIn(words: readonly string[], key: string, isAlsoNoun = tellsOf(key)): Noun[] {
  const nouns: Noun[] = [];
  let continues = false;
  for (let index = 0; index < words.length; index++) {
    const [word = '', next = ''] = words.slice(index);
    const compound = `${word}_${singular(next)}`;
    if (COMPOUNDS.has(compound) && singular(next) !== key) {
      nouns.push({ text: compound, continues });
      [continues, index] = [true, index + 1];
    } else if (singular(word) === singular(key)) {
      // A key that the name spells is whole with the noun right before it, or else alone: "exceeds" only looks like one.
      const previous = words[index - 1] ?? '';
      const isPhrase = (continues && singular(previous) === previous) || CONNECTIVES.has(previous);
      return isPhrase || classOf(key) === 'generic' ? nouns : [];
    } else if (CONNECTIVES.has(word) && nouns.length > 0) {
      return nouns;
    } else if (isNoun(word) || isAlsoNoun(word)) {
      nouns.push({ text: singular(word), continues });
      continues = true;
    } else continues &&= word === 'count' || word === 'amount';
  }
  return nouns;
}

/** A reason belongs to what happened, a value may be that of a status, and a type or a code may be that of a failure. */
function tellsOf(key: string): (word: string) => boolean {
  const isFailure = (word: string): boolean => FAILURES.has(singular(word));
  if (key === 'reason' || key === 'cause')
    return (word) => isFailure(word) || REFUSALS.has(word) || isParticiple(word) || isAdjective(word);
  if (key === 'value') return (word) => word === 'status';
  return /^(?:category|class|code|kind|type)$/.test(key) ? isFailure : () => false;
}

function isNoun(word: string): boolean {
  if (TECHNOLOGIES.has(word) || word === 'requests' || word === 'responses') return true;
  const isListed = [ASPECTS, CONNECTIVES, FILLERS, VERBS].some((words) => words.has(word));
  const isOther = isListed || isModifier(word) || isAdjective(word) || isParticiple(word) || isSuffix(word);
  return /^[a-z]./.test(word) && !isOther && unitOfWord(word) === undefined;
}

/** The first plural of a description, which is what it counts: `tickets` of "Number of tickets by state". */
function countedIn(description: string): string[] {
  return wordsOf(description)
    .filter((word) => singular(word) !== word && isNoun(word))
    .slice(0, 1);
}

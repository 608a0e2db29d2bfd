import { singular } from './words';

/** Words that may name one thing or several, or that only look like plurals. */
const EITHER = new Set(
  `access alias analytics always array aws bytes canvas chain children cors credentials criteria data details ecs eks
  elasticsearch exists gcs https indices info jenkins k8s kms kubernetes lens list means media metadata millis ms nats
  news nodejs os path people qos rails rds redis seconds series set settings sms sns species sqs stack stats various
  windows`.split(/\s+/),
);

/** The plural of a word that is surely singular. */
export function pluralOf(word: string): string | undefined {
  if (!isCountable(word) || (word.endsWith('s') && !/(?:ss|us)$/.test(word)) || /(?:[^e]ed|ing)$/.test(word))
    return undefined;
  if (/[^aeiou]y$/.test(word)) return `${word.slice(0, -1)}ies`;
  return /(?:s|x|z|ch|sh)$/.test(word) ? `${word}es` : `${word}s`;
}

/** The singular of a word that is surely plural. */
export function singularOf(word: string): string | undefined {
  const one = word === 'ids' ? 'id' : singular(word);
  return isCountable(word) && one !== word ? one : undefined;
}

export function isPlural(word: string): boolean {
  return singularOf(word) !== undefined;
}

function isCountable(word: string): boolean {
  return /^[a-z]{2,}$/.test(word) && !EITHER.has(word);
}

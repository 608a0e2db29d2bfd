import { groupBy } from '../../convention/collections';
import { isSubject, subjectOf } from '../../convention/suggest/attribute';
import { singular, textsOf, wordsAfterRoot } from '../../convention/suggest/words';
import type { Metric } from './metrics';
import { familyOf, isGeneric, type KeyGroup } from './related';
import { siblingsAmong } from './siblings';

/** Returns a function that says, in a word or two, what the metrics of a group are all about. It may be nothing. */
export function subjectsAmong(project: readonly Metric[]): (group: KeyGroup) => string[] {
  const siblings = siblingsAmong(project.map(wordsOf));

  // In "node_fork_choice_…", the second word is half of a term, and would mislead on its own.
  const wholeSubject = (metric: Metric): string[] => {
    const subject = subjectOf(metric.plain, metric.convention.root);
    const words = wordsOf(metric);
    return subject[0] === words[0] && siblings(words)[2] === 'alike' ? subject.slice(0, 1) : subject;
  };

  return (group) => {
    const metrics = speakersOf(group);
    const subject = metrics.map(wholeSubject).reduce(sharedStart);
    const lead = metrics.map((metric) => wordsOf(metric).slice(0, 2)).reduce(sharedStart);
    return subject.length > 0 ? subject : lead.filter(isSubject);
  };
}

/** A generic key is of little use without a subject, so a family with two thirds of the metrics may lend its own. */
function speakersOf({ key, metrics }: KeyGroup): readonly Metric[] {
  const families = isGeneric(key) ? [...groupBy(metrics, familyOf).values()] : [];
  return families.find((family) => 3 * family.length >= 2 * metrics.length) ?? metrics;
}

function wordsOf({ plain, convention }: Metric): string[] {
  return textsOf(wordsAfterRoot(plain, convention.root));
}

/** Where one has `orders` and the other `order`, the singular. */
function sharedStart(a: readonly string[], b: readonly string[]): string[] {
  const end = a.findIndex((word, index) => singular(word) !== singular(b[index] ?? ''));
  return a.slice(0, end < 0 ? a.length : end).map((word, index) => (word === b[index] ? word : singular(word)));
}

import { printable } from '../../../core/quote';
import { unitAt } from '../../../core/convention/units';
import { wordsOf } from '../../../core/naming/words';
import { questionsToGraph, titleOf } from '../questions';
import { isState } from '../reading';
import type { QueryableMetric } from '../subjects';
import type { Datasource } from './datasources';
import { grafanaUnit } from './units';

/** All of a panel but its id, its place and its data source. */
export function panelOf(subject: QueryableMetric, datasource: Datasource): object {
  const questions = questionsToGraph(subject);
  const [{ measure }] = questions;
  const asked = questions.length > 1 ? 'percentiles' : titleOf({ measure, by: [] });
  const isStacked = measure === 'sum' && datasource.stacksSums;
  return {
    type: isState(subject) && measure === 'average' ? 'state-timeline' : 'timeseries',
    title: `${heading(topicOf(subject))}, ${asked}`,
    description: plainMarkdown(subject.description),
    // No bucket may be shorter than the default export interval.
    interval: '1m',
    fieldConfig: {
      defaults: {
        unit: grafanaUnit(subject, measure),
        ...(isStacked && { custom: { stacking: { mode: 'normal' }, fillOpacity: 30 } }),
      },
      overrides: [],
    },
    targets: questions.map((question, index) => ({
      refId: String.fromCharCode('A'.charCodeAt(0) + index),
      ...datasource.target(subject, question),
    })),
  };
}

/** The words of a name that say what it is about. A title made of them does not go stale when the name changes. */
export function topicOf(subject: QueryableMetric): string[] {
  const words = wordsOf(subject.name).filter((_, index, all) => unitAt(all, index, subject.unit) === undefined);
  const last = words.at(-1) ?? '';
  const isFiller = ['total', 'current', 'histogram'].includes(last);
  const topic = words.slice(words[0] === subject.convention.root ? 1 : 0, isFiller ? -1 : undefined);
  return topic.length > 0 ? topic : [subject.name];
}

export function heading(words: readonly string[]): string {
  return words.join(' ').replace(/^./u, (letter) => letter.toUpperCase());
}

/** Grafana fills in variables and then renders Markdown. Neither acts on a character reference. */
function plainMarkdown(text: string): string {
  return printable(text.replace(/\s+/g, ' ').trim()).replace(
    /[$&<>[\]*`\\~|]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|^[#+-]|(?<=^\d+)[.)]/g,
    (character) => `&#${character.charCodeAt(0)};`,
  );
}

import { printable } from '../../../core/quote';
import { unitAt } from '../../../core/convention/units';
import { wordsOf } from '../../../core/naming/words';
import { type Measure, type Question, questionsToGraph, titleOf } from '../questions';
import { isFraction, isState, unitOf } from '../value-kinds';
import type { QueryableMetric } from '../queryable-metrics';
import type { Datasource } from './datasources';

/** What one panel shows. */
export interface PanelSpec {
  /** What the panel's id is made from. */
  readonly key: string;
  readonly title: string;
  /** Grafana's id of the unit. */
  readonly unit: string;
  readonly metric: QueryableMetric;
  readonly questions: readonly [Question, ...Question[]];
}

/** Grafana's ids by UCUM code. */
const UNITS = new Map(
  Object.entries({
    ...{ ns: 'ns', us: 'µs', ms: 'ms', s: 's', min: 'm', h: 'h', d: 'd' },
    ...{ bit: 'bits', By: 'bytes', KiBy: 'kbytes', MiBy: 'mbytes', GiBy: 'gbytes', TiBy: 'tbytes' },
    ...{ kBy: 'deckbytes', MBy: 'decmbytes', GBy: 'decgbytes', TBy: 'dectbytes' },
    ...{ 'bit/s': 'binbps', 'By/s': 'binBps', 'KiBy/s': 'KiBs', 'MiBy/s': 'MiBs', 'kBy/s': 'KBs', 'MBy/s': 'MBs' },
    ...{ '%': 'percent', Cel: 'celsius', Hz: 'hertz', W: 'watt', J: 'joule', 'J/s': 'watt', V: 'volt', A: 'amp' },
    ...{ '': 'short', '/s': 'cps' },
  }),
);

/** The graph that every metric gets. */
export function graphOf(metric: QueryableMetric): PanelSpec {
  const questions = questionsToGraph(metric);
  const [{ measure }] = questions;
  const asked = questions.length > 1 ? 'percentiles' : titleOf({ measure, by: [] });
  const title = `${heading(topicOf(metric))}, ${asked}`;
  return { key: metric.name, title, unit: grafanaUnit(metric, measure), metric, questions };
}

/** All of a panel but its id, its place and its data source. */
export function panelOf({ title, unit, metric, questions }: PanelSpec, datasource: Datasource): object {
  const [{ measure, by }] = questions;
  const isStacked = measure === 'sum' && datasource.stacksSums;
  return {
    type: isState(metric) && measure === 'average' ? 'state-timeline' : 'timeseries',
    title,
    description: plainMarkdown(metric.description),
    // No bucket may be shorter than the default export interval.
    interval: '1m',
    ...((isStacked || by.length > 0) && datasource.maxDataPoints && { maxDataPoints: datasource.maxDataPoints }),
    fieldConfig: {
      defaults: { unit, ...(isStacked && { custom: { stacking: { mode: 'normal' }, fillOpacity: 30 } }) },
      overrides: [],
    },
    targets: questions
      .flatMap((question) => datasource.targets(metric, question))
      .map((target, index) => ({ refId: String.fromCharCode('A'.charCodeAt(0) + index), ...target })),
  };
}

function grafanaUnit(metric: QueryableMetric, measure: Measure): string {
  if (measure !== 'rate' && isFraction(metric)) return 'percentunit';
  // An annotation such as `{order}` and the unit 1 both mean a plain number.
  const own = unitOf(metric).replace(/\{[^}]*\}|^1(?=$|\/)/g, '');
  const unit = measure === 'rate' ? `${own}/s` : own;
  return UNITS.get(unit) ?? `suffix: ${unit}`;
}

/** The words of a name that say what it is about. A title made of them does not go stale when the name changes. */
export function topicOf(metric: QueryableMetric): string[] {
  const words = wordsOf(metric.name).filter((_, index, all) => unitAt(all, index, metric.unit) === undefined);
  const last = words.at(-1) ?? '';
  const isFiller = ['total', 'current', 'histogram'].includes(last);
  const topic = words.slice(words[0] === metric.convention.root ? 1 : 0, isFiller ? -1 : undefined);
  return topic.length > 0 ? topic : [metric.name];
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

// Lists the calls that look like a declaration of an unknown library, so that no metric is passed over in silence.

import { quote } from '../../quote';
import { ABOUT_METRICS, lastWord } from '../../libraries/recognise';
import type { Skipped } from '../../files/place';
import { leavesTheProgram } from '../flow';
import { calleeOf, dottedPath } from '../source/syntax';
import type { Analysis } from './analysis';
import { ResolvedExpressions } from './call-context';
import { textsAtEachCall } from './lookups';
import { staticValue } from './text';

/** Calls that make an instrument, whoever they are called on. */
const MAKES_INSTRUMENT =
  /^(?:(?:create|make|new|define|register|get|getOrCreate|add)\w*?)?(?:counter|gauge|histogram)(?:Metric|Provider)?$|^(?:create|make|new|define|register|getOrCreate|send|put|record|track|emit)\w*Metric$/i;

/** Calls that name a metric only if their receiver is about metrics. */
const RECORDS = /^(?:inc|dec|increment|decrement|count|timing|timer|distribution|summary|observe|record)/;

const METRIC_NAME = /^[a-z][a-zA-Z\d]*(?:[._][a-zA-Z\d-]+)+$/;
const FILE_NAME = /\.(?:csv|json|svg|png|html|txt|[jt]sx?)$/;

/** The calls that look like a declaration, although nothing shows which library they belong to. */
export function findUnrecognisedDeclarations(analysis: Analysis): Skipped[] {
  const { flow, project, libraryCalls, metrics } = analysis;
  const declared = new Set(metrics.map(({ name }) => name?.value));
  return [...flow.calls.values()].flatMap((site) => {
    const { node: call } = site;
    if (site.arguments.length === 0 || libraryCalls.has(call) || !leavesTheProgram(site)) return [];
    const path = dottedPath(calleeOf(call));
    const word = lastWord(path);
    if (!MAKES_INSTRUMENT.test(word) && !(RECORDS.test(word) && ABOUT_METRICS.test(path))) return [];
    if (project.sourceOf(call).offLimits !== undefined || project.isInTest(call)) return [];

    const texts = textsAtEachCall((resolver) => {
      const places = [{ argument: 0 }, { argument: 0, property: 'name' }];
      return ResolvedExpressions.merge(places.map((place) => resolver.at(call, place)));
    }, analysis);
    const names = texts.flatMap((text) => staticValue(text) ?? []);
    const name = names.find((text) => METRIC_NAME.test(text) && !FILE_NAME.test(text) && !declared.has(text));
    if (name === undefined) return [];
    const cause = `The call of ${quote(word)} seems to declare the metric ${quote(name)}, but its library is not known.`;
    const remedy = 'Describe the call under "wrappers" in es-metrics.config.json, or list the file under "exclude".';
    return [{ ...project.placeOf(call), reason: `${cause} ${remedy}` }];
  });
}

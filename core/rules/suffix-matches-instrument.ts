import { suffixAdvice } from '../convention/advice';
import { explainJudgedName, judgedName } from '../convention/prefix';
import { LIBRARIES } from '../libraries/table';
import { quote } from '../quote';
import type { MetricRule } from './model';
import { suggestedName, wantsNameAdvice } from './records';

export const suffixMatchesInstrument: MetricRule<'suffix-matches-instrument'> = {
  description: 'Require a suffix that fits the instrument',
  type: 'problem',
  config: 'recommended',
  hasSuggestions: true,
  findings: { 'suffix-matches-instrument': 'The suffix fits the instrument.' },
  check(metric) {
    if (!wantsNameAdvice(metric)) return [];
    const { kind, library, spelling } = metric;
    const name = judgedName(metric);
    const problem = suffixAdvice(name, kind, spelling);
    if (problem === undefined) return [];

    // A StatsD name that is incremented here may be decremented by code that we do not see.
    const mayGoDown = kind === 'counter' && library !== undefined && LIBRARIES[library].recordsByName;
    const mayFit = metric.isKindGuessed || (mayGoDown && suffixAdvice(name, 'up-down-counter', spelling) === undefined);
    const severity = mayFit ? 'possible' : 'advice';
    const replacement = suggestedName(metric).name;
    const cause = explainJudgedName(metric) + problem.cause;
    const remedy = `Use ${quote(replacement)}, or another instrument.`;
    return [{ id: problem.id, severity, subject: 'name', cause, remedy, replacement }];
  },
};

import type { Edit } from '../../../core/files/edits';
import { hasVariable } from '../../search/grafana-variables';
import type { Matcher, QueryWalk, Selection } from '../promql/query-walk';
import { matchersOf } from '../promql/selector';
import type { PromqlNode } from '../promql/syntax';
import { listed } from './adapters';
import type { LabelMove } from './sites';

// Where a name stays, both halves of a bridge select the same metric. A guard is a matcher that keeps the old series out
// of the new half, or the new series out of the old half. If `verb` becomes `es_verb`:
//
//     es_jobs{verb="", es_verb!="GET"} or es_jobs{es_verb="", verb!="GET"}
//
// Guards stand first, because a Grafana variable for whole matchers may be empty, and only a last comma is valid.

/**
 * The edits that guard the new half, and those for the old half. A selector such as `es_jobs{verb="GET"}` needs none,
 * since it matches only series that have the label. The first of `moves` is the likeliest to be set on a series.
 */
export function guardsFor(selections: readonly Selection[], moves: readonly LabelMove[]): [Edit[], Edit[]] {
  // Old and new series are told apart by the labels that change only now, if there are any.
  const waiting = moves.filter(({ early }) => early === undefined);
  // If `--step duplicate` sends all labels under both names, a series that has the new name is a new one.
  const doubled = waiting.length > 0 ? undefined : moves.find(({ early }) => early === 'both');
  const telling = doubled ? [doubled] : waiting.length > 0 ? waiting : moves;
  const tells = ({ label, operator, value }: Matcher): boolean =>
    operator === '=' && value !== '' && !hasVariable(value) && telling.some(({ from }) => from === label.value);

  const guarded = selections.filter(({ matchers }) => doubled !== undefined || !matchers.some(tells));
  const inNew = doubled ? [`${listed([doubled.to])}!=""`] : telling.map(({ from }) => `${listed([from])}=""`);
  const inOld = telling.map(({ to }) => `${listed([to])}=""`);
  return [guarded.map(({ node }) => guarding(node, inNew)), guarded.map(({ node }) => guarding(node, inOld))];
}

function guarding(selector: PromqlNode, guards: readonly string[]): Edit {
  const braces = selector.child('LabelMatchers');
  const at = braces ? braces.from + 1 : selector.to;
  return { start: at, end: at, text: braces ? `${guards.join(', ')}, ` : `{${guards.join(', ')}}` };
}

/** The edits that take the guards out of a selector of the new half. `old` is its twin in the old half. */
export function unguarding(
  selector: PromqlNode,
  old: PromqlNode,
  isOld: (label: string) => boolean,
  reading: QueryWalk,
): Edit[] {
  const [oldGuard] = matchersOf(old, reading);
  const guards = matchersOf(selector, reading).filter(({ label, operator, value }, place) => {
    const mirrors = place === 0 && oldGuard?.label.value === label.value && oldGuard.operator === '=';
    return value === '' && (operator === '=' ? isOld(label.value) : operator === '!=' && mirrors);
  });
  const commaAfter = ({ node }: Matcher): string => /^\s*, ?/.exec(reading.source.slice(node.to))?.[0] ?? '';

  const [braces, last] = [selector.child('LabelMatchers'), guards.at(-1)];
  if (last && braces?.children.length === guards.length && commaAfter(last) === '') {
    return [{ start: braces.from, end: braces.to, text: '' }];
  }
  return guards.map((guard) => ({ start: guard.node.from, end: guard.node.to + commaAfter(guard).length, text: '' }));
}

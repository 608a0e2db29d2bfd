import { ts } from 'ts-morph';
import { groupBy, unique } from '../../convention/collections';
import type { Flow } from '../../analysis/flow/flow';
import type { Analysis } from '../../analysis/scan/analysis';
import { type Declared, metricsIn } from '../../analysis/scan/declared';
import { piecesOf } from '../../analysis/scan/text';
import {
  argumentsOf,
  type Call,
  dottedPath,
  isAssignmentTarget,
  isCall,
  isWithin,
  keyText,
  methodCall,
  unwrap,
} from '../../analysis/source/syntax';
import type { CodeEdits } from './code-edits';
import type { MetricSubjects, Subject, Subjects } from './subjects';
import { renameProperty } from './tokens';

const EXPECTS_ARGUMENTS = /^(?:to(?:Have)?Be(?:en)?(?:Last|Nth)?Called(?:ExactlyOnce)?With|called(?:Once)?With\w*)$/;
const MAKES_SPY = /(?:^|\.)(?:spyOn|spy|stub|method)$/;

/**
 * Edits the arguments that a test expects of a spy, where that spy stands for a method of an instrument, or for the
 * function that a metric's name is given to. `renamed` tells what a subject has become at all its sites.
 */
export function editExpectations(
  subjects: Subjects,
  renamed: (subject: Subject) => string | undefined,
  { flow, project }: Analysis,
  edits: CodeEdits,
): void {
  const byName = groupBy(subjects.metrics, ({ name }) => name.current);
  for (const { node: call } of flow.calls.values()) {
    if (!EXPECTS_ARGUMENTS.test(methodCall(call)?.method ?? '') || !project.isInTest(call)) continue;
    const spied = project.sourceOf(call).offLimits === undefined ? spiedAt(call, flow) : undefined;
    if (spied === undefined) continue;
    const edit = (node: ts.Node | undefined, subject: Subject | undefined): void => {
      const to = subject && renamed(subject);
      if (node !== undefined && to !== undefined) edits.add(call.getSourceFile(), [renameProperty(node, to)]);
    };

    const literal = argumentsOf(call).find(ts.isStringLiteralLike);
    const named = byName.get(literal?.text ?? '')?.filter((metric) => isGivenWhole(metric, spied.method)) ?? [];
    const held = metricsIn(spied.owner ? flow.cellOf(spied.owner).values : [], 'instrument');
    const [metric, ...others] = held.length > 0 ? unique(held.map((declared) => subjects.of(declared))) : named;
    if (metric === undefined || others.length > 0) continue;

    if (held.length === 0) edit(literal, metric.name);
    for (const { name } of argumentsOf(call).flatMap(membersOf)) {
      const key = metric.keys.get(keyText(name) ?? '');
      // A helper may be given other keys than it sends.
      const isGiven = key?.sites.some(({ node }) => callsOf(metric, spied.method).some((one) => isWithin(node, one)));
      if (held.length > 0 || isGiven) edit(name, key);
    }
  }
}

/** What `expect(spy).toHaveBeenCalledWith(…)`, `spy.calledWith(…)` or `assert.calledWith(spy, …)` is about. */
function spiedAt(call: Call, flow: Flow): { owner?: ts.Expression; method: string } | undefined {
  let subject = methodCall(call)?.receiver;
  if (subject !== undefined && dottedPath(subject).endsWith('assert')) subject = argumentsOf(call)[0];
  else if (subject !== undefined && /^expect(?:\.|$)/.test(dottedPath(subject))) {
    while (ts.isPropertyAccessExpression(subject)) subject = subject.expression;
    subject = isCall(subject) ? argumentsOf(subject)[0] : undefined;
  }
  const spy = subject && unwrap(subject);
  if (spy === undefined) return undefined;
  if (ts.isPropertyAccessExpression(spy)) return { owner: spy.expression, method: spy.name.text };

  const { declaration, readers } = flow.cellOf(spy);
  const assignment = readers.find(isAssignmentTarget)?.parent as ts.BinaryExpression | undefined;
  let made = (declaration as ts.VariableDeclaration | undefined)?.initializer ?? assignment?.right;
  while (made !== undefined && isCall(made) && !MAKES_SPY.test(dottedPath(made))) made = methodCall(made)?.receiver;
  const [owner, method] = made !== undefined && isCall(made) ? argumentsOf(made) : [];
  return { owner, method: keyText(method) ?? spy.getText() };
}

/** Whether the name is passed, with nothing added to it later, to a function of that name. */
function isGivenWhole(metric: MetricSubjects, callee: string): boolean {
  const isWhole = ({ name }: Declared): boolean => name?.prefixed === false && piecesOf(name.text).length === 1;
  return metric.declarations.every(isWhole) && callsOf(metric, callee).length > 0;
}

function callsOf({ declarations }: MetricSubjects, callee: string): Call[] {
  return declarations.flatMap(({ calls }) => calls).filter((call) => dottedPath(call).split('.').at(-1) === callee);
}

/** The members of an object, also in `expect.objectContaining(…)` and the like. */
function membersOf(argument: ts.Expression): readonly ts.ObjectLiteralElementLike[] {
  const isMatcher = isCall(argument) && /(?:objectContaining|\.match)$/.test(dottedPath(argument));
  const object = isMatcher ? argumentsOf(argument)[0] : argument;
  return object !== undefined && ts.isObjectLiteralExpression(object) ? object.properties : [];
}

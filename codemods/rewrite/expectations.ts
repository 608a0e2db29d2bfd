import { ts } from '../../core/analysis/source/compiler';
import { unique } from '../../core/collections';
import { lastWord } from '../../core/libraries/recognise';
import type { Flow } from '../../core/analysis/flow/flow';
import type { Cell } from '../../core/analysis/flow/graph';
import type { Analysis } from '../../core/analysis/scan/analysis';
import { metricsIn } from '../../core/analysis/scan/metric-declaration';
import { type Literal, piecesOf, type StringExpression } from '../../core/analysis/scan/text';
import {
  argumentsOf,
  type Call,
  dottedPath,
  isAssignmentTarget,
  isCall,
  keyText,
  methodCall,
  unwrap,
} from '../../core/analysis/source/syntax';
import type { CodeEdits } from './code-edits';
import type { MetricTargets, RenameTarget, RenameTargets } from './rename-targets';
import { contentOf, renameProperty, setContent } from './tokens';

const EXPECTS_ARGUMENTS = /^(?:to(?:Have)?Be(?:en)?(?:Last|Nth)?Called(?:ExactlyOnce)?With|called(?:Once)?With\w*)$/;
const MAKES_SPY = /(?:^|\.)(?:spyOn|spy|stub|method)$/;

/**
 * Edits the arguments that a test expects of a spy, where that spy stands for a method of an instrument, or for the
 * function that a metric's name is given to. `renamed` tells what a target has become at all its sites.
 */
export function editExpectations(
  targets: RenameTargets,
  renamed: (target: RenameTarget) => string | undefined,
  { flow, project }: Analysis,
  edits: CodeEdits,
): void {
  for (const { node: call } of flow.calls.values()) {
    if (!EXPECTS_ARGUMENTS.test(methodCall(call)?.method ?? '') || !project.isInTest(call)) continue;
    const spied = project.sourceOf(call).offLimits === undefined ? spiedAt(call, flow) : undefined;
    if (spied === undefined) continue;
    const expected = argumentsOf(call);
    const editKeys = (
      argument: ts.Expression,
      { keys }: MetricTargets,
      isGiven: (key: RenameTarget) => boolean,
    ): void => {
      for (const { name } of membersOf(argument)) {
        const key = keys.get(keyText(name) ?? '');
        const to = key && isGiven(key) ? renamed(key) : undefined;
        if (name !== undefined && to !== undefined) edits.add(call.getSourceFile(), [renameProperty(name, to)]);
      }
    };

    const held = metricsIn(spied.owner ? flow.cellOf(spied.owner).values : [], 'instrument');
    const [instrument, ...others] = unique(held.map((declared) => targets.of(declared)));
    if (instrument !== undefined) {
      for (const argument of others.length === 0 ? expected : []) editKeys(argument, instrument, () => true);
      continue;
    }

    const literal = expected.find(ts.isStringLiteralLike);
    const given = literal === undefined ? [] : callsGiven(literal.text, spied.method, targets, flow);
    const [first] = given;
    if (literal === undefined || first === undefined || given.some(({ metric }) => metric !== first.metric)) continue;
    const text = first.pieces.map((piece) => afterEdits(piece, edits)).join('');
    if (text !== literal.text && renamed(first.metric.name)?.endsWith(text))
      edits.add(call.getSourceFile(), [setContent(literal, text)]);
    // A helper may be given other keys than it sends.
    for (const [index, argument] of expected.slice(expected.indexOf(literal) + 1).entries()) {
      const objects = given.flatMap(({ after }) => after[index]?.values ?? []);
      editKeys(argument, first.metric, ({ holders }) => objects.some((object) => holders.has(object)));
    }
  }
}

/** A call that is given a metric's name, or all of it that a prefix leaves. */
interface Given {
  readonly metric: MetricTargets;
  /** The literals that spell it. */
  readonly pieces: readonly Literal[];
  /** The arguments after the name. */
  readonly after: readonly Cell[];
}

function callsGiven(text: string, callee: string, { metrics }: RenameTargets, flow: Flow): Given[] {
  return metrics.flatMap((metric) =>
    metric.declarations.flatMap(({ name, makers }) => {
      const pieces = name?.value.endsWith(text) ? piecesEndingIn(text, name.text) : undefined;
      if (pieces === undefined) return [];
      const calls = makers.flatMap(({ calls }) => calls).filter((call) => lastWord(dottedPath(call)) === callee);
      return calls.map((call) => {
        const cells = flow.calls.get(call)?.arguments ?? [];
        const at = cells.findIndex(({ values }) => values.some(({ kind }) => kind === 'string'));
        return { metric, pieces, after: cells.slice(Math.max(at, 0) + 1) };
      });
    }),
  );
}

function piecesEndingIn(ending: string, name: StringExpression): Literal[] | undefined {
  const pieces: Literal[] = [];
  for (const piece of piecesOf(name).toReversed()) {
    if (piece.form !== 'literal') break;
    pieces.unshift(piece.node);
    if (pieces.map(({ text }) => text).join('') === ending) return pieces;
  }
  return undefined;
}

function afterEdits(literal: Literal, edits: CodeEdits): string {
  const { start, end } = contentOf(literal);
  return (
    edits.get(literal.getSourceFile())?.find((edit) => edit.start === start && edit.end === end)?.text ?? literal.text
  );
}

/** What `expect(spy).toHaveBeenCalledWith(…)`, `spy.calledWith(…)` or `assert.calledWith(spy, …)` is about. */
function spiedAt(call: Call, flow: Flow): { owner?: ts.Expression; method: string } | undefined {
  let target = methodCall(call)?.receiver;
  if (target !== undefined && dottedPath(target).endsWith('assert')) target = argumentsOf(call)[0];
  else if (target !== undefined && /^expect(?:\.|$)/.test(dottedPath(target))) {
    while (ts.isPropertyAccessExpression(target)) target = target.expression;
    target = isCall(target) ? argumentsOf(target)[0] : undefined;
  }
  const spy = target && unwrap(target);
  if (spy === undefined) return undefined;
  if (ts.isPropertyAccessExpression(spy)) return { owner: spy.expression, method: spy.name.text };

  const { declaration, readers } = flow.cellOf(spy);
  const assignment = readers.find(isAssignmentTarget)?.parent as ts.BinaryExpression | undefined;
  let made = (declaration as ts.VariableDeclaration | undefined)?.initializer ?? assignment?.right;
  while (made !== undefined && isCall(made) && !MAKES_SPY.test(dottedPath(made))) made = methodCall(made)?.receiver;
  const [owner, method] = made !== undefined && isCall(made) ? argumentsOf(made) : [];
  return { owner, method: keyText(method) ?? spy.getText() };
}

/** The members of an object, also in `expect.objectContaining(…)` and the like. */
function membersOf(argument: ts.Expression): readonly ts.ObjectLiteralElementLike[] {
  const isMatcher = isCall(argument) && /(?:objectContaining|\.match)$/.test(dottedPath(argument));
  const object = isMatcher ? argumentsOf(argument)[0] : argument;
  return object !== undefined && ts.isObjectLiteralExpression(object) ? object.properties : [];
}

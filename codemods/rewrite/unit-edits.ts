// Moves a unit that leaves a name into the declaration's unit or description.

import { ts } from '../../core/analysis/source/compiler';
import { unitInWords } from '../../core/convention/units';
import type { Analysis } from '../../core/analysis/scan/analysis';
import type { MetricDeclaration } from '../../core/analysis/scan/metric-declaration';
import { textAt } from '../../core/analysis/scan/describe';
import { TableRow } from '../../core/analysis/scan/call-context';
import { piecesOf } from '../../core/analysis/scan/text';
import { argumentsOf, isWithin } from '../../core/analysis/source/syntax';
import { addProperty, insertAfter } from './lists';
import type { Proposal } from './proposal';
import { contentOf, escaped, insert, setContent, stringLiteral } from './tokens';

/**
 * Keeps a unit that leaves a name: in the `unit` argument or, where the library has none, in the description.
 * Returns false if the declaration has no place of its own for it.
 */
export function keepUnit(metric: MetricDeclaration, unit: string, proposal: Proposal, analysis: Analysis): boolean {
  return metric.shape.unit === undefined
    ? addToHelp(metric, unit, proposal, analysis)
    : setUnit(metric, unit, proposal, analysis);
}

function setUnit(metric: MetricDeclaration, unit: string, proposal: Proposal, analysis: Analysis): boolean {
  const { shape, calls } = metric;
  if (textAt(metric, 'unit', analysis)) return true;
  const { expressions, open } = metric.resolver.isolated().at(calls[0], shape.unit);
  const [written] = expressions;
  if (written !== undefined) {
    if (!ts.isStringLiteralLike(written) || !isOwn(written, metric)) return !ts.isStringLiteralLike(written);
    proposal.edit(written, setContent(written, unit));
    return true;
  }
  if (open || calls.length > 1 || shape.unit?.property === undefined) return false;

  const property = `${shape.unit.property}: ${stringLiteral(unit, calls[0])}`;
  const [previous, options] = argumentsOf(calls[0]).slice(shape.unit.argument - 1);
  if (options !== undefined && ts.isObjectLiteralExpression(options))
    proposal.edit(options, addProperty(options, property));
  else if (options === undefined && previous !== undefined)
    proposal.edit(calls[0], insertAfter(previous, `{ ${property} }`));
  else return false;
  return true;
}

function addToHelp(metric: MetricDeclaration, unit: string, proposal: Proposal, analysis: Analysis): boolean {
  const words = unitInWords(unit);
  const [help, ...others] = metric.resolver.isolated().at(metric.calls[0], metric.shape.description).expressions;
  const said = (textAt(metric, 'description', analysis) ?? help?.getText() ?? '').toLowerCase().split(/[^a-z%]+/);
  if (said.some((word) => word === words.toLowerCase() || (unit.length > 1 && word === unit.toLowerCase())))
    return true;
  if (help === undefined || others.length > 0 || !isOwn(help, metric)) return false;

  const last = ts.isTemplateExpression(help) ? help.templateSpans.at(-1)?.literal : help;
  if (last !== undefined && (ts.isStringLiteralLike(last) || ts.isTemplateTail(last))) {
    const { end, quote } = contentOf(last);
    const stop = /[^\\.]\.$/.test(last.text) && last.getSourceFile().text.charAt(end - 1) === '.' ? 1 : 0;
    proposal.edit(last, insert(end - stop, escaped(` (${words})`, quote)));
  } else if (ts.isPropertyAssignment(help.parent) || ts.isCallExpression(help.parent)) {
    proposal.edit(help, insert(help.end, ` + ${stringLiteral(` (${words})`, help)}`));
  } else return false;
  return true;
}

/** Whether an expression belongs to this declaration alone, and not to a helper or a shared constant. */
function isOwn(node: ts.Node, { place, stem, text, resolver }: MetricDeclaration): boolean {
  if (stem !== undefined || text === undefined || (text.form === 'reference' && text.oneOfSeveral)) return false;
  const isInLoop = [...resolver.frames.values()].some((frame) => frame instanceof TableRow);
  const named = isInLoop ? piecesOf(text).at(-1) : text;
  const configuration = named?.node.parent.parent ?? place;
  if (ts.isObjectLiteralExpression(configuration) && isWithin(node, configuration)) return true;
  return !isInLoop && isWithin(node, place);
}

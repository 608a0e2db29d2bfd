// Adds a call to the graph: its arguments go to the parameters of each possible callee, and the result comes back.

import { ts } from '../source/compiler';
import { argumentsOf, type Call } from '../source/syntax';
import { modelBuiltIn } from './built-ins';
import { type CallSite, ClassValue, FunctionValue } from './callables';
import { evaluate } from './expressions';
import type { WalkContext, Flow } from './flow';
import { Cell, External } from './graph';
import { modelModuleCall } from './modules';
import { visitType } from './types';

export function evaluateCall(node: Call, context: WalkContext): Cell {
  const { flow } = context;
  const isSuper = node.expression.kind === ts.SyntaxKind.SuperKeyword;
  const site: CallSite = {
    node,
    callee: isSuper ? (context.base ?? flow.unknownCell) : evaluate(node.expression, context),
    arguments: argumentsOf(node).map((argument) => flow.union([evaluate(argument, context)])),
    result: new Cell(),
    modelled: false,
  };
  for (const type of node.typeArguments ?? []) visitType(type, context);
  flow.calls.set(node, site);
  flow.callsByResult.set(site.result, site);
  // The body of a compiler's helper would only blur what is known of it.
  site.modelled = modelModuleCall(site, context);
  if (site.modelled) return site.result;
  site.modelled = modelBuiltIn(site, context);

  flow.watch(site.callee, (callee) => {
    if (callee instanceof FunctionValue) link(site, callee, flow);
    else if (callee instanceof ClassValue) {
      if (!isSuper) flow.connect(callee.created, site.result);
      flow.watch(callee.constructors, (constructor) => link(site, constructor as FunctionValue, flow));
    } else if (callee.isOpaque && !site.modelled) {
      flow.add(site.result, callee instanceof External ? callee.product : callee);
    }
  });
  return site.result;
}

function link(site: CallSite, callee: FunctionValue, flow: Flow): void {
  if (!(callee instanceof FunctionValue) || callee.callers.has(site)) return;
  callee.callers.add(site);
  flow.connect(callee.result, site.result);
  // A function that is called with `new` keeps its fields on an unknown `this`.
  if (ts.isNewExpression(site.node) && !ts.isConstructorDeclaration(callee.node)) flow.add(site.result, flow.unknown);

  const spread = argumentsOf(site.node).findIndex(ts.isSpreadElement);
  for (const [index, parameter] of callee.parameters.entries()) {
    const given = spread >= 0 && index >= spread ? site.arguments.slice(spread) : [site.arguments[index]];
    const hasDefault = callee.node.parameters[index]?.initializer !== undefined;
    for (const argument of given) {
      if (argument !== undefined || !hasDefault) flow.connect(argument ?? flow.primitiveCell, parameter);
    }
  }
  if (callee.rest === undefined) return;
  for (const argument of site.arguments.slice(callee.parameters.length)) flow.connect(argument, callee.rest);
}

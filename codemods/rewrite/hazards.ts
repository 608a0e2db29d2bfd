import { ts } from '../../core/analysis/source/compiler';
import { groupBy, unique } from '../../core/collections';
import { LIBRARIES } from '../../core/libraries/table';
import { leavesTheProgram } from '../../core/analysis/flow';
import type { CallSite } from '../../core/analysis/flow/callables';
import { External, type Value } from '../../core/analysis/flow/graph';
import type { Analysis } from '../../core/analysis/scan/analysis';
import { type MetricDeclaration, metricsIn } from '../../core/analysis/scan/metric-declaration';
import { KeyCollector } from '../../core/analysis/scan/keys';
import { recordingOn } from '../../core/analysis/scan/recordings';
import { findUntracedRecordings } from '../../core/analysis/scan/untraced-recordings';
import {
  argumentsOf,
  calleeOf,
  dottedPath,
  isCall,
  keyText,
  methodCall,
  outermost,
} from '../../core/analysis/source/syntax';
import { CAUSES } from './causes';
import { readersInHelpers, readersOfInstrument } from './placement';
import type { RenameTargets } from './rename-targets';
import { blockUnreadImporters } from './unread-importers';

/** Functions of other packages that take an instrument without recording to it. */
const ONLY_KEEPS =
  /(?:^|\.)(?:registerMetric|(?:add|remove)\w*Callback|expect|spyOn|push|add|set|console\.\w+|(?:t|assert)\.\w+)$/;

/** Methods that hardly anything but an instrument has. */
const TELLING_METHODS = new Set(['inc', 'dec', 'labels', 'startTimer', 'incrementBy']);

const MAX_NESTING = 3;

/** Blocks the keys of a metric that may be recorded to where the analysis cannot see it. */
export function addHazards(targets: RenameTargets, analysis: Analysis): void {
  blockUntracedRecordings(targets, analysis);
  blockDefaultLabels(targets, analysis);
  blockUnreadImporters(targets, analysis);
  const handedOver = instrumentsHandedOver(analysis);
  for (const declared of analysis.metrics) {
    const keys = [...targets.of(declared).keys.values()];
    const hazards = keys.length === 0 ? [] : directHazards(declared, analysis);
    const call = declared.recorded || hazards.length > 0 ? undefined : handedOver.get(declared);
    for (const target of keys) {
      for (const hazard of hazards) target.block(hazard, readsList(hazard) ? CAUSES.listRead : CAUSES.handedOn);
      if (call !== undefined) target.block(call, CAUSES.recordedByDependency);
    }
  }
}

function blockUntracedRecordings(targets: RenameTargets, analysis: Analysis): void {
  const byKey = groupBy(targets.keys, ({ current }) => current);
  const resolver = analysis.newResolver().isolated();
  for (const { call, method, sameNamed, isForeign } of findUntracedRecordings(analysis)) {
    const attributesFor = (declared: MetricDeclaration): ts.Expression | undefined =>
      recordingOn(declared, call, method, resolver)?.attributes;
    const named = sameNamed.flatMap((declared) => [...targets.of(declared).keys.values()]);
    for (const argument of call.arguments?.slice(0, 2) ?? []) {
      const { sites, gap } = new KeyCollector(resolver, analysis).addObject(argument);
      const given = sites.map(({ key }) => key);
      const mayBeAny = gap !== undefined && TELLING_METHODS.has(method) && !isUncalled(call, analysis);
      const withKey = mayBeAny ? targets.keys : given.flatMap((key) => byKey.get(key) ?? []);
      const affected = sameNamed.length > 0 || isForeign ? named : withKey;
      for (const target of affected) {
        const fits = target.metric.declarations.some((declared) => attributesFor(declared) === argument);
        if (fits && (gap !== undefined || given.includes(target.current))) target.block(call, CAUSES.recording);
      }
    }
  }
}

/** Whether a call stands in a function that nothing in the project calls, and so is given none of its instruments. */
function isUncalled(call: ts.Node, { flow }: Analysis): boolean {
  const around = flow.functions.get(ts.findAncestor(call, ts.isFunctionLike) ?? call);
  return around !== undefined && around.callers.size === 0 && !around.calledBack && !around.handedOut;
}

/** Where an instrument is passed to unknown code, or one of its methods is taken without being called. */
function directHazards(declared: MetricDeclaration, analysis: Analysis): ts.Node[] {
  const { flow } = analysis;
  const isMethod = (name: ts.Node): boolean =>
    LIBRARIES[declared.shape.library].recordings.some(({ method }) => method === keyText(name));

  const inHelpers = declared.makers.flatMap((maker) => readersInHelpers(maker, analysis));
  const readers = unique([...readersOfInstrument(declared.outerCall, analysis), ...inHelpers]);
  return readers.filter((node) => {
    const { parent } = node;
    // A test hands an instrument or a method over to spy on it or to look at it.
    if (analysis.project.isInTest(node)) return false;
    if (ts.isObjectBindingPattern(node))
      return node.elements.some(({ propertyName, name }) => isMethod(propertyName ?? name));
    if (ts.isPropertyAccessExpression(parent)) {
      return readsList(node) || (isMethod(parent.name) && isDetached(parent));
    }
    if (ts.isElementAccessExpression(parent)) return !ts.isStringLiteralLike(parent.argumentExpression);
    const site = isCall(parent) && parent.expression !== node ? flow.calls.get(parent) : undefined;
    return site !== undefined && mayRecord(site, analysis);
  });
}

function readsList({ parent }: ts.Node): boolean {
  return ts.isPropertyAccessExpression(parent) && parent.name.text === 'labelNames';
}

/** Whether a method is taken from its instrument, to be called where that cannot be seen. */
function isDetached(method: ts.PropertyAccessExpression): boolean {
  const { parent: user } = outermost(method);
  if (ts.isPropertyAccessExpression(user)) return /^(?:bind|call|apply)$/.test(user.name.text);
  return !isCall(user) || (calleeOf(user) !== method && dottedPath(user.expression) !== 'expect');
}

/** A label that is also a default one would be sent under both keys. */
function blockDefaultLabels(targets: RenameTargets, analysis: Analysis): void {
  for (const { node: call } of analysis.flow.calls.values()) {
    const [labels] = argumentsOf(call);
    if (labels === undefined || methodCall(call)?.method !== 'setDefaultLabels') continue;
    const keys = new KeyCollector(analysis.newResolver().isolated(), analysis)
      .addObject(labels)
      .sites.map(({ key }) => key);
    for (const target of targets.keys.filter(({ current }) => keys.includes(current))) {
      const isPrometheus = target.metric.declarations.some(({ shape }) => shape.library === 'prom-client');
      if (isPrometheus) target.block(call, CAUSES.defaultLabel);
    }
  }
}

/** The metrics whose instruments are inside an object that a dependency is given, each with that call. */
function instrumentsHandedOver(analysis: Analysis): Map<MetricDeclaration, ts.Node> {
  const handedOver = new Map<MetricDeclaration, ts.Node>();
  const seen = new Set<Value>();
  for (const site of analysis.flow.calls.values()) {
    if (!site.callee.values.some((callee) => callee instanceof External) || ts.isDecorator(site.node.parent)) continue;
    let values = mayRecord(site, analysis) ? site.arguments.flatMap((argument) => argument.values) : [];
    for (let depth = 0; depth <= MAX_NESTING; depth++) {
      for (const declared of metricsIn(values, 'instrument')) handedOver.set(declared, site.node);
      const objects = values.filter((value) => value.kind === 'object' && !seen.has(value));
      for (const object of objects) seen.add(object);
      values = objects.flatMap(({ held }) => held);
    }
  }
  return handedOver;
}

function mayRecord(site: CallSite, { libraryCalls, project }: Analysis): boolean {
  const { node } = site;
  if (!leavesTheProgram(site) || libraryCalls.has(node)) return false;
  return !ONLY_KEEPS.test(dottedPath(node.expression)) && !project.isInTest(node);
}

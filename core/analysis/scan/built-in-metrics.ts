// Adds the metrics that this package's own functions send, which no code of the project declares.

import { type BuiltInDefinition, builtInDefinitions } from '../../convention/built-in-metrics';
import type { Convention } from '../../convention/config';
import type { Place } from '../../files/place';
import { lastWord } from '../../libraries/recognise';
import { External } from '../flow/graph';
import type { ScannedMetric } from '../model';
import { calleeOf, dottedPath } from '../source/syntax';
import type { Analysis } from './analysis';

const REGISTERING_FUNCTIONS = new Set(builtInDefinitions('').keys());

/** The metrics that calls such as `registerRuntimeMetrics(registry)` declare, each at the place of its call. */
export function findBuiltInMetrics(analysis: Analysis): ScannedMetric[] {
  const { project, flow } = analysis;
  return [...flow.calls.values()].flatMap(({ node, callee }) => {
    const imported = callee.values.find((value) => value instanceof External);
    const name = imported?.name || lastWord(dottedPath(calleeOf(node)));
    if (!REGISTERING_FUNCTIONS.has(name)) return [];
    // A project may have a function of its own by that name.
    const isOwn = callee.values.some(({ kind }) => kind === 'function');
    if (isOwn || project.sourceOf(node).offLimits !== undefined || project.isInTest(node)) return [];

    const { convention } = analysis.configurationOf(node);
    const definitions = builtInDefinitions(convention.root).get(name) ?? [];
    return definitions.map((definition) => describeBuiltIn(definition, convention, project.placeOf(node)));
  });
}

function describeBuiltIn(
  { keys, ...definition }: BuiltInDefinition,
  convention: Convention,
  place: Place,
): ScannedMetric {
  return {
    ...definition,
    ...place,
    attributes: keys.map((key) => ({ key, ...place })),
    openAttributes: false,
    library: 'es-metrics',
    spelling: 'dotted',
    prefixed: false,
    builtIn: true,
    convention,
  };
}

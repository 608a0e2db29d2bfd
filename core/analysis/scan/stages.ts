// Runs the stages of the analysis in their order. Start here to read it.

import type { Project } from '../source/project';
import { readAdapters } from './adapters';
import { Analysis } from './analysis';
import { readDeclaredAttributes, readRecordedAttributes, shareLists } from './attributes';
import { findProviderPrefix, markDecoratingClients } from './client-prefix';
import { findDeclarations } from './declarations';
import { followInstruments } from './handles';
import { markOwnRoots } from './library-roots';
import { followLookups } from './lookups';
import { RecordingTargets } from './recording-targets';
import { recordingsAt } from './recordings';
import { followSeries } from './series';
import { piecesOf } from './text';
import { recordingsByName } from './untraced-recordings';

/** Finds the declarations, follows their instruments, and reads the attributes at each use. */
export function analyse(project: Project): Analysis {
  const analysis = new Analysis(project);
  const { flow, metrics } = analysis;

  analysis.addLibraryCalls(markDecoratingClients(analysis));
  markOwnRoots(analysis);
  analysis.providerPrefix = findProviderPrefix(analysis);
  const declarations = findDeclarations(analysis);
  for (const metric of declarations.metrics) metrics.push(metric);
  const lookups = followLookups(analysis);
  followInstruments(flow, declarations.makers);
  followSeries(analysis);
  readAdapters(analysis);
  analysis.addLibraryCalls([...declarations.makers.map(({ site }) => site.node), ...lookups]);
  for (const metric of metrics) readDeclaredAttributes(metric, analysis);
  shareLists(metrics);

  const targets = new RecordingTargets(analysis);
  const traced = [...flow.calls.values()].flatMap((site) => recordingsAt(site, targets, analysis));
  analysis.addLibraryCalls(traced.map(({ call }) => call));
  const byName = recordingsByName(analysis);
  analysis.addLibraryCalls(byName.map(({ call }) => call));
  for (const recording of [...traced, ...byName]) readRecordedAttributes(recording, analysis);
  markFixtures(analysis);
  return analysis;
}

/**
 * Marks the metrics that only tests declare, which no command reports or renames. A test that declares a name which the
 * program declares too is no fixture, so its spelling changes with the program's.
 */
function markFixtures({ metrics, project }: Analysis): void {
  const inTests = new Set(metrics.filter(({ outerCall }) => project.isInTest(outerCall)));
  const real = new Set(metrics.flatMap((metric) => (inTests.has(metric) ? [] : (metric.name?.value ?? []))));
  for (const metric of inTests) {
    const { name, keys } = metric;
    const pieces = name === undefined ? [] : piecesOf(name.text);
    // A name that is spelled in the program alone is the program's, even if only a test calls its helper.
    if (name !== undefined && (real.has(name.value) || !pieces.some(({ node }) => project.isInTest(node)))) continue;
    metric.isFixture = true;
    // A prefix or a key that a helper adds to all its metrics must not stay for the sake of this one.
    if (pieces.some(({ node }) => !project.isInTest(node))) metric.text = undefined;
    keys.splice(0, keys.length, ...keys.filter(({ node }) => project.isInTest(node)));
  }
}

import type { Project } from '../source/project';
import { readAdapters } from './adapters';
import { Analysis } from './analysis';
import { readDeclaredAttributes, readRecordedAttributes, shareLists } from './attributes';
import { findProviderPrefix, markDecoratingClients } from './client-prefix';
import { findDeclarations } from './declarations';
import { markFixtures } from './fixtures';
import { followInstruments } from './handles';
import { followLookups } from './lookups';
import { RecordingTargets } from './recording-targets';
import { recordingsAt } from './recordings';
import { followSeries } from './series';
import { recordingsByName } from './untraced-recordings';

/** Finds the declarations, follows their instruments, and reads the attributes at each use. */
export function analyse(project: Project): Analysis {
  const analysis = new Analysis(project);
  const { flow, metrics } = analysis;

  analysis.addLibraryCalls(markDecoratingClients(analysis));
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

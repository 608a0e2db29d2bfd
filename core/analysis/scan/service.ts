import type { ts } from '../source/compiler';
import { httpServerDefinitions } from '../../convention/http-server';
import { lastWord } from '../../libraries/recognise';
import type { Scan, ScannedMetric } from '../model';
import { Project, type SourceOptions } from '../source/project';
import { calleeOf, dottedPath } from '../source/syntax';
import { summarise } from '.';
import type { Analysis } from './analysis';
import { analyse } from './stages';

const REGISTER = 'registerHttpServerMetrics';

/** Like `scan`, but with the metrics that a call of `registerHttpServerMetrics` sends, which no code here declares. */
export function scanService(paths: readonly string[], options: SourceOptions = {}): Scan {
  const analysis = analyse(new Project(paths, options));
  const { scan } = summarise(analysis);
  const calls = [...analysis.flow.calls.keys()].filter(
    (call) =>
      lastWord(dottedPath(calleeOf(call))) === REGISTER && analysis.project.sourceOf(call).offLimits === undefined,
  );
  return { ...scan, metrics: [...scan.metrics, ...calls.flatMap((call) => metricsOf(call, analysis))] };
}

function metricsOf(call: ts.Node, analysis: Analysis): ScannedMetric[] {
  const place = analysis.project.placeOf(call);
  const { convention } = analysis.configurationOf(call);
  const { duration, active } = httpServerDefinitions(convention.root);
  return [duration, active].map(({ keys, ...definition }) => ({
    ...definition,
    ...place,
    attributes: keys.map((key) => ({ key, ...place })),
    openAttributes: false,
    library: 'es-metrics',
    spelling: 'dotted',
    prefixed: false,
    convention,
  }));
}

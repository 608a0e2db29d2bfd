// The scan: the metrics that a project declares, as plain data, and the places that could not be read.

import { uniqueBy } from '../../collections';
import { byPlace, inReportOrder, type Skipped } from '../../files/place';
import { relativePath } from '../../files/text-file';
import { LIBRARY_OF_PACKAGE } from '../../libraries/table';
import { quote } from '../../quote';
import type { Scan, ScannedMetric } from '../model';
import type { ts } from '../source/compiler';
import { specifiersIn } from '../source/imports';
import { Project, type SourceOptions } from '../source/project';
import type { Analysis } from './analysis';
import { findBuiltInMetrics } from './built-in-metrics';
import { describeMetric } from './describe';
import { findExportSettings } from './export-settings';
import { findIncrementedGauges } from './incremented-gauges';
import type { MetricDeclaration } from './metric-declaration';
import { analyse } from './stages';
import type { ResolvedName, StringExpression } from './text';
import { findUnrecognisedDeclarations } from './unrecognised-declarations';

/**
 * Finds the metrics that the code under `paths` declares. It reads files and changes none.
 * Throws an `InputError` for a path that is missing or has no source, and for a broken `es-metrics.config.json`.
 */
export function scan(paths: readonly string[], options: SourceOptions = {}): Scan {
  return summarise(analyse(new Project(paths, options))).scan;
}

/** Where in the syntax trees a scanned metric is declared. */
export interface MetricOrigin {
  readonly declaration: MetricDeclaration;
  readonly project: Project;
}

const origins = new WeakMap<ScannedMetric, MetricOrigin>();

/** For questions that the plain data of a scan does not answer. A built-in metric has no origin. */
export function originOf(metric: ScannedMetric): MetricOrigin | undefined {
  return origins.get(metric);
}

/** The scan, and the declaration behind each of its metrics that is not built in. */
export function summarise(analysis: Analysis): { scan: Scan; declarations: Map<MetricDeclaration, ScannedMetric> } {
  const { project } = analysis;
  const declarations = new Map<MetricDeclaration, ScannedMetric>();
  const unrecognised = inReportOrder(findUnrecognisedDeclarations(analysis));
  const unresolved = [...project.faults, ...unreadComponents(analysis), ...unrecognised];

  const incremented = findIncrementedGauges(analysis);
  const describe = (metric: MetricDeclaration, name: ResolvedName): ScannedMetric => ({
    ...describeMetric(metric, name, analysis),
    ...(incremented.has(metric) && { onlyIncremented: true }),
  });
  const sound = new Set(analysis.metrics.flatMap(({ name }) => (name ? builder(name.text).node : [])));
  for (const metric of analysis.metrics) {
    if (project.sourceOf(metric.place).offLimits !== undefined || metric.isFixture) continue;
    if (metric.name !== undefined) declarations.set(metric, describe(metric, metric.name));
    else unresolved.push({ ...project.placeOf(blamed(metric, sound)), reason: whyUnresolved(metric) });
  }
  for (const [declaration, metric] of declarations) origins.set(metric, { declaration, project });
  for (const tree of analysis.flow.tooDeep) {
    unresolved.push({ ...project.placeOf(tree), reason: 'The code is nested too deeply to be followed to its end.' });
  }
  const scan = {
    metrics: withoutRepeats([...declarations.values(), ...findBuiltInMetrics(analysis)]).sort(byPlace),
    unresolved: inReportOrder(unresolved),
    suspects: unrecognised,
    exportSettings: findExportSettings(analysis),
    files: project.given.map((path) => relativePath(path, project.cwd)),
  };
  return { scan, declarations };
}

/** A helper that is called twice with one name declares it at one place. */
function withoutRepeats(metrics: readonly ScannedMetric[]): ScannedMetric[] {
  return uniqueBy(metrics, ({ file, line, name, kind, attributes }) =>
    JSON.stringify([file, line, name, kind, attributes]),
  );
}

/** An expression that gives a known name to no caller is listed once, however many calls lead to it. */
function blamed({ text, outerCall }: MetricDeclaration, sound: ReadonlySet<ts.Node>): ts.Node {
  const built = text && builder(text);
  return built?.form === 'sum' && !sound.has(built.node) ? built.node : outerCall;
}

/** The expression that builds a name, and not the variable that it goes through. */
function builder(text: StringExpression): StringExpression {
  return 'target' in text && text.target.form !== 'unknown' ? builder(text.target) : text;
}

function spelling(text: StringExpression): string {
  return builder(text)
    .node.getText()
    .replace(/\s+/g, ' ')
    .replace(/^`(.*)`$/, '$1');
}

function whyUnresolved({ text }: MetricDeclaration): string {
  const written = text === undefined ? '' : ` ${quote(spelling(text))}`;
  return `The metric name${written} is not known before the code runs. Write it as a constant, and put what varies in an attribute.`;
}

const UNREAD_COMPONENT =
  'This file imports metrics, and its kind of file is not read. Move its declarations and recordings to a JavaScript or TypeScript file.';

/** The components that import a metrics library, or a file that declares a metric. */
function unreadComponents({ project, metrics }: Analysis): Skipped[] {
  const declaring = new Set(metrics.map(({ place }) => project.sourceOf(place).file.path));
  return project.components.flatMap((file) => {
    const specifier = specifiersIn(file.text).find(
      (imported) =>
        LIBRARY_OF_PACKAGE.has(imported) || declaring.has(project.imports.ownFile(imported, file.path) ?? ''),
    );
    return specifier === undefined ? [] : [{ ...project.placeOfImport(file, specifier), reason: UNREAD_COMPONENT }];
  });
}

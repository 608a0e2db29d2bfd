// Finds the metrics of one file: first the calls that declare them, then their names, then the keys that they record.

import type { TSESLint } from '@typescript-eslint/utils';
import { groupBy } from '../../core/collections';
import type { Convention } from '../../core/convention/config';
import { NameHierarchy } from '../../core/convention/hierarchy';
import type { InstrumentKind } from '../../core/convention/instruments';
import { type DeclarationPattern, LIBRARIES } from '../../core/libraries/table';
import { metricNameProblem } from '../../core/convention/metric-name';
import type { Tracer } from '../tracing/model';
import { contains, isFunction, localOr } from '../tracing/nodes';
import { FileTracer } from '../tracing/tracer';
import { TypeInformation } from '../tracing/type-information';
import { areAlternatives } from './coexistence';
import { legacyOption, readDeclaration } from './declared-attributes';
import { Instruments, LOOKUPS } from './instruments';
import type { DeclaringCall, FileMetrics, TracedMetric } from './model';
import { declaredNames, type TracedNames, namesAt, namesIn } from './names';
import { searchProject, searchText, type TextSearch } from './project-search';
import { Recogniser } from './recogniser';
import { RecordingReader } from './recordings';
import { prefilter } from './prefilter';

/** The metrics of a file, or `undefined` if it has none. `cwd` is the folder of its project. */
export function analyse(
  sourceCode: Readonly<TSESLint.SourceCode>,
  convention: Convention,
  cwd: string,
): FileMetrics | undefined {
  const clues = prefilter(sourceCode.text, convention.wrappers, TypeInformation.isAvailable(sourceCode));
  if (clues === undefined) return undefined;
  const tracer = new FileTracer(sourceCode, convention.root);
  const recogniser = new Recogniser(tracer, convention.wrappers, clues);
  const declarations = tracer.index.calls.flatMap((call) => {
    const shape = recogniser.shapeOf(call);
    return shape === undefined ? [] : [{ call, shape, names: declaredNames(tracer, { call, shape }) }];
  });
  // If a wrapper adds a prefix to its argument, that argument is not the metric's name. The call inside has the name.
  const building = declarations.filter(({ names }) => names.isBuilt);
  for (const outer of declarations) {
    if (building.some((inner) => wraps(tracer, outer, inner))) outer.names = { ...outer.names, known: [] };
  }

  const instruments = new Instruments(tracer, recogniser);
  for (const declaration of declarations) readDeclaration(tracer, declaration, instruments.declaredBy(declaration));
  new RecordingReader(tracer, instruments, declarations).read();
  const attributes = instruments.all().flatMap((instrument) => instrument.attributes);
  if (declarations.length === 0 && attributes.length === 0) return undefined;
  const attributesByNode = groupBy(attributes, ({ node }) => node);
  const names = namesOf(tracer, declarations);
  const validNames = new NameHierarchy();
  for (const name of names.metricsByName.keys()) {
    if (metricNameProblem(name, convention.root, 'dotted') === undefined) validNames.add(name);
  }
  let foundInFile: TextSearch | undefined;
  return {
    convention,
    tracer,
    searchProject: () => searchProject(cwd, convention),
    searchFile: () => (foundInFile ??= searchText(sourceCode.text, convention)),
    declarations: new Map(declarations.map((declaration) => [declaration, instruments.declaredBy(declaration)])),
    instruments: instruments.all(),
    attributes,
    attributesByNode,
    validNames,
    ...names,
  };
}

type FileNames = Pick<FileMetrics, 'metrics' | 'metricsByName' | 'dynamicPieces' | 'lookups' | 'legacyNames'>;

function namesOf(tracer: Tracer, declarations: readonly (DeclaringCall & { names: TracedNames })[]): FileNames {
  const all = declarations.flatMap(({ call, shape, names }) =>
    names.known.map((name) => ({
      call,
      shape,
      name,
      kind: kindOf(shape, names),
      spelling: LIBRARIES[shape.library].spelling,
    })),
  );
  const metrics = withStatsdKinds(withoutDuplicates(tracer, all)).sort(
    (a, b) => a.name.use.range[0] - b.name.use.range[0],
  );
  return {
    metrics,
    metricsByName: groupBy(metrics, ({ name }) => name.text),
    dynamicPieces: declarations.flatMap(({ names }) => names.dynamic),
    lookups: [...LOOKUPS.values()].flatMap(({ call, name, returnsInstrument }) =>
      tracer.index
        .callsNamed(call)
        .flatMap((lookup) => namesAt(tracer, lookup, name).known)
        .map((known) => ({ ...known, returnsInstrument })),
    ),
    legacyNames: declarations.flatMap((declaration) =>
      legacyOption(tracer, declaration, 'name').flatMap(
        (name) => namesIn(tracer, name, localOr(name, declaration.call)).known,
      ),
    ),
  };
}

/** In a helper that several callers share, a kind that is guessed from `buckets` may hold for only some of them. */
function kindOf({ kind, call, isGuess }: DeclarationPattern, { known }: TracedNames): InstrumentKind {
  return isGuess && known.length > 1 && !call.toLowerCase().includes(kind) ? 'unknown' : kind;
}

/** A StatsD name that the file decrements is an up-down counter where it is incremented too. */
function withStatsdKinds(metrics: readonly TracedMetric[]): TracedMetric[] {
  const isStatsd = ({ shape }: TracedMetric): boolean => LIBRARIES[shape.library].recordsByName === true;
  const decrements = metrics.filter((metric) => isStatsd(metric) && metric.kind === 'up-down-counter');
  const falling = new Set(decrements.map(({ name }) => name.text));
  return metrics.map((metric) =>
    isStatsd(metric) && metric.kind === 'counter' && falling.has(metric.name.text)
      ? { ...metric, kind: 'up-down-counter' }
      : metric,
  );
}

/**
 * One name can reach two declaring calls and still be one metric: a wrapper and the library call inside it,
 * or a call that only passes the configuration on. The one that knows the instrument is kept.
 */
function withoutDuplicates(tracer: Tracer, metrics: readonly TracedMetric[]): TracedMetric[] {
  return [...groupBy(metrics, ({ name }) => name.node).values()].flatMap((group) => {
    const ofKnownKind = group.filter(({ kind }) => kind !== 'unknown');
    if (ofKnownKind.length === 0) return group.slice(0, 1);
    const wrappers = ofKnownKind.filter(({ call }) => tracer.trace(call.callee).some(isFunction));
    const kept = ofKnownKind.filter((inner) => !wrappers.some((outer) => wraps(tracer, outer, inner)));
    // A name that is passed to a choice of instruments gets only one of them, and the tracer cannot tell which.
    const [first, ...others] = kept.filter(({ name }) => name.use !== name.sink);
    const isChosen = first && others.some(({ kind, call }) => kind !== first.kind && areAlternatives(first.call, call));
    return isChosen ? [{ ...first, kind: 'unknown' as const }] : kept;
  });
}

/** Whether `outer` calls a function of this file, from outside it, in which `inner` stands. */
function wraps(tracer: Tracer, outer: DeclaringCall, inner: DeclaringCall): boolean {
  const callees = tracer.trace(outer.call.callee).filter(isFunction);
  return callees.some((fn) => contains(fn, inner.call) && !contains(fn, outer.call));
}

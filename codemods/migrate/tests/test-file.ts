import { ts } from '../../../core/analysis/source/compiler';
import { forEachDescendant } from '../../../core/analysis/source/syntax';
import { getOrInsert, unique } from '../../../core/collections';
import type { Edit } from '../../../core/files/edits';
import { inWords, quote } from '../../../core/quote';
import type { MetricTargets } from '../../rewrite/rename-targets';
import type { Mention } from '../../search/mentions';
import type { Notice } from '../../search/sightings';
import type { ObservableRenames } from './renames';
import { pathOf, type SpiedCalls } from './spies';
import { statementOf, Variables } from './test-code';

/** What to tell the user about a place in a test. With an `edit`, it is told only if the file may not be changed. */
export interface TestFinding extends Notice {
  readonly edit?: Edit;
}

/** What an old key may become, for each metric that it may belong to. */
export type NewKeys = (readonly [metric: MetricTargets | undefined, key: string])[];

/** The specifier in `jest.mock('./x')`, `vi.doMock('./x')`, `mock.module('./x')` and the like. */
const MOCKED_MODULE = /\b(?:mock|doMock|unstable_mockModule|mock\.module)\(\s*['"]([^'"]+)['"]/g;

/** One test file, and what in it refers to which metric. */
export class TestFile {
  readonly variables: Variables;
  /** The strings that name a metric. */
  readonly names = new Map<ts.Node, MetricTargets[]>();
  readonly #mockedFiles: ReadonlySet<string | undefined>;

  constructor(
    readonly tree: ts.SourceFile,
    readonly renames: ObservableRenames,
    readonly spiedCalls: SpiedCalls,
  ) {
    this.variables = new Variables(tree);
    const { imports } = renames.codebase.project;
    const mocked = Array.from(tree.text.matchAll(MOCKED_MODULE), ([, specifier = '']) => specifier);
    this.#mockedFiles = new Set(mocked.map((specifier) => imports.ownFile(specifier, pathOf(tree))));
  }

  /** Whether the test replaces the file that a node is in, so that the node is never run. */
  isMocked(node: ts.Node): boolean {
    return this.#mockedFiles.has(pathOf(node));
  }

  noteName(node: ts.Node, { metrics }: Mention): void {
    getOrInsert(this.names, node, () => []).push(...metrics.flatMap(({ name }) => this.renames.metricNamed(name)));
  }

  /** The metrics that a node itself stands for: as a name, a constant or an instrument. */
  metricsAt(node: ts.Node): MetricTargets[] {
    const isReference = ts.isIdentifier(node) || ts.isPropertyAccessExpression(node);
    return this.names.get(node) ?? (isReference ? this.renames.metricsBehind(node) : []);
  }

  /** The metrics that some code refers to, itself or through up to `depth` variables. */
  metricsIn(node: ts.Node, depth: number): MetricTargets[] {
    const metrics: MetricTargets[] = [];
    for (const part of this.variables.expand(node, depth))
      forEachDescendant(part, (inner) => metrics.push(...this.metricsAt(inner)));
    return unique(metrics);
  }

  /** Some code with the values of its variables. Of `new Runner(metrics)` only `Runner` tells what the variable is. */
  textOf(node: ts.Node, depth: number): string {
    return this.variables
      .expand(node, depth)
      .map((part) => (part !== node && ts.isNewExpression(part) ? part.expression : part).getText())
      .join('\n');
  }

  newKeysOn(metrics: readonly MetricTargets[], key: string): NewKeys {
    return metrics.flatMap((metric) => {
      const to = this.renames.sentKey(metric, key);
      return to === undefined ? [] : [[metric, to] as const];
    });
  }

  /**
   * What a key becomes on the nearest metrics that have it: those of the statement, then those of each block around
   * it, then those of the files that the test imports, and at last all.
   */
  newKeysNear(node: ts.Node, key: string): NewKeys {
    const statement = statementOf(node);
    let found = this.newKeysOn(this.metricsIn(statement, 3), key);
    for (let scope = statement; found.length === 0 && !ts.isSourceFile(scope); scope = statementOf(scope.parent))
      found = this.newKeysOn(this.metricsIn(scope.parent, 0), key);
    if (found.length > 0) return found;

    const { importGraph, rewriter } = this.renames.codebase;
    const usedIn = (paths: ReadonlySet<string>): NewKeys =>
      all.filter(([metric]) => metric?.keys.get(key)?.sites.some((site) => paths.has(pathOf(site.node))));
    const all = this.newKeysOn(rewriter.targets.metrics, key);
    const path = pathOf(this.tree);
    const circles = [usedIn(new Set(importGraph.importsOf(path))), usedIn(importGraph.dependenciesOf(path))];
    return circles.find((circle) => circle.length > 0) ?? all;
  }
}

/** An edit if the key is certain to be a label and has one new spelling. Otherwise, a notice that gives each. */
export function keyFinding(
  { start, key }: { start: number; key: string },
  newKeys: NewKeys,
  edit: ((to: string) => Edit) | undefined,
): TestFinding[] {
  const changing = newKeys.filter(([, to]) => to !== key);
  const [to, ...others] = unique(newKeys.map(([, one]) => one));
  if (to === undefined || changing.length === 0) return [];
  const choices = unique(changing.map(([metric, one]) => `${quote(one)} for ${quote(metric?.name.current ?? '')}`));
  const advice =
    others.length === 0 ? `the metric, change it to ${quote(to)}` : `a metric, change it to ${inWords(choices, 'or')}`;
  const reason = `The old label ${quote(key)} is still here. If it means ${advice}.`;
  return [{ start, reason, effect: 'breaks', edit: others.length === 0 ? edit?.(to) : undefined }];
}

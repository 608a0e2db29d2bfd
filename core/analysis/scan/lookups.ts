// Finds the places that name a metric again: `getSingleMetric('jobs')`, `metric.name === 'jobs'`, a token of NestJS, or
// a view's selector.

import { groupBy } from '../../collections';
import { LIBRARY_IDS, type LibraryId } from '../../convention/call-shape';
import { lastWord } from '../../libraries/recognise';
import { LIBRARIES, LIBRARY_OF_PACKAGE, type Lookup, providerToken } from '../../libraries/table';
import type { Flow } from '../flow/flow';
import { External, type Value } from '../flow/graph';
import { ts } from '../source/compiler';
import {
  type Call,
  calleeOf,
  comparedIn,
  dottedPath,
  forEachDescendant,
  keyText,
  methodCall,
  outermost,
} from '../source/syntax';
import type { Analysis } from './analysis';
import type { ResolvedExpressions } from './call-context';
import { Handle, type MetricDeclaration } from './metric-declaration';
import type { Resolver } from './resolver';
import { behind, nameIn, ownPart, type Prefix, staticValue, type StringExpression } from './text';

const LOOKUPS = new Map(
  Object.entries(LIBRARIES).flatMap(([library, { lookups }]) =>
    lookups.map((lookup) => [lookup.call, { ...lookup, library: library as LibraryId }] as const),
  ),
);

/** Adds to each metric the calls and views that name it again. Returns those calls. */
export function followLookups(analysis: Analysis): Call[] {
  const { flow, metrics } = analysis;
  const byName = groupBy(metrics, ({ shape, name }) => name && `${shape.library} ${name.value}`);
  const mention = (library: LibraryId, own: StringExpression, prefix?: Prefix): MetricDeclaration[] => {
    const text = behind(prefix, own);
    const { root } = analysis.configurationOf(text.node).convention;
    const named = byName.get(`${library} ${nameIn(text, root)?.value}`) ?? [];
    // A helper that looks up the name it declares is covered by its own calls.
    if (named.some((metric) => metric.text?.node === text.node)) return [];
    named[0]?.mentions.push({ form: 'text', node: text.node, text });
    return named;
  };

  for (const { initializer, library } of viewSelectors(analysis)) {
    const texts = textsAtEachCall((resolver) => resolver.origins(initializer), analysis);
    const named = texts.flatMap((text) => mention(library, text));
    if (named.length > 0) analysis.endAt(initializer);
  }
  for (const compared of comparedWithNames(analysis)) {
    for (const text of textsAtEachCall((resolver) => resolver.origins(compared), analysis)) {
      for (const library of LIBRARY_IDS) mention(library, text);
    }
  }
  followTokens(analysis);
  return [...flow.calls.values()].flatMap((site) => {
    const lookup = lookupAt(site.node);
    if (lookup === undefined) return [];
    const texts = textsAtEachCall((resolver) => resolver.at(site.node, lookup.name), analysis);
    const named = texts.flatMap((text) => mention(lookup.library, text, lookup.ofProvider && analysis.providerPrefix));
    if (named.length === 0) return [];
    if (lookup.returnsInstrument) flow.add(site.result, new Handle('instrument', [...new Set(named)]));
    return [site.node];
  });
}

export function lookupAt(call: Call): (Lookup & { readonly library: LibraryId }) | undefined {
  return LOOKUPS.get(methodCall(call)?.method ?? dottedPath(calleeOf(call)));
}

/** The strings that `find` gives. Where they come from a parameter, one for each call of the helper. */
export function textsAtEachCall(
  find: (resolver: Resolver) => ResolvedExpressions,
  analysis: Analysis,
): StringExpression[] {
  const read = (resolver: Resolver): StringExpression[] => {
    const texts = analysis.textsBy(resolver).all(find(resolver));
    const { contexts } = texts[0] === undefined ? { contexts: [] } : resolver.refine(texts[0].node);
    return contexts.length === 0 ? texts : contexts.flatMap((context) => read(context.resolver));
  };
  return read(analysis.newResolver());
}

/** What code outside tests compares with the name of a metric that it has read back, by `===` or in a `switch`. */
function comparedWithNames({ flow, project }: Analysis): ts.Expression[] {
  const compared: ts.Expression[] = [];
  for (const [node] of flow.expressions) {
    if (!isNameOfMetric(node, flow) || project.isInTest(node)) continue;
    const name = outermost(node);
    const cases = ts.isSwitchStatement(name.parent) ? name.parent.caseBlock.clauses.filter(ts.isCaseClause) : [];
    const sides = comparedIn(name.parent) ?? cases.map(({ expression }) => expression);
    compared.push(...sides.filter((side) => side !== name));
  }
  return compared;
}

/** The name that a library gives back for a metric: `point.descriptor.name`, or the `name` of what a registry returns. */
export function isNameOfMetric(node: ts.Node, flow: Flow): boolean {
  if (!ts.isPropertyAccessExpression(node) || node.name.text !== 'name') return false;
  const isFromLibrary = (value: Value): boolean => value instanceof External && LIBRARY_OF_PACKAGE.has(value.specifier);
  return (
    lastWord(dottedPath(node.expression)) === 'descriptor' || flow.cellOf(node.expression).values.some(isFromLibrary)
  );
}

/** The token of a NestJS provider is made from its metric's name, and may be spelled out. */
function followTokens({ project, flow, metrics }: Analysis): void {
  const provided = metrics.filter(({ makers }) => makers.some(({ shape }) => shape.isProvider));
  const byToken = groupBy(provided, ({ text }) => providerToken((text && staticValue(ownPart(text))) ?? ''));
  for (const { tree } of project.sources.filter(({ file }) => file.text.includes(providerToken('')))) {
    forEachDescendant(tree, (node) => {
      const named = ts.isStringLiteralLike(node) ? byToken.get(node.text) : undefined;
      if (named === undefined) return;
      const [{ mentions, text }] = named;
      const token: StringExpression = { form: 'token', node: node as ts.StringLiteralLike };
      mentions.push({ form: 'text', node, text: text?.form === 'prefixed' ? { ...text, target: token } : token });
      flow.add(flow.cellOf(node), new Handle('instrument', named));
    });
  }
}

/** The properties, such as OpenTelemetry's `instrumentName`, by which a view picks its metric. */
function viewSelectors({ project }: Analysis): { initializer: ts.Expression; library: LibraryId }[] {
  const selectors: { initializer: ts.Expression; library: LibraryId }[] = [];
  for (const library of LIBRARY_IDS) {
    const { viewSelector: key } = LIBRARIES[library];
    for (const { tree } of project.sources.filter(({ file }) => key !== undefined && file.text.includes(key))) {
      forEachDescendant(tree, (node) => {
        if (ts.isPropertyAssignment(node) && keyText(node.name) === key)
          selectors.push({ initializer: node.initializer, library });
      });
    }
  }
  return selectors;
}

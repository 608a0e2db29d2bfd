import { ts } from 'ts-morph';
import { uniqueBy } from '../../convention/collections';
import { relativePath, type TextFile } from '../../files/text-file';
import { quote } from '../../convention/quote';
import { matchesWildcard } from '../../convention/wildcard';
import type { FileChange } from '../../files/edits';
import type { Skipped } from '../../files/place';
import { parseSource } from '../../analysis/source/parse';
import type { Project } from '../../analysis/source/project';
import { dottedPath, forEachDescendant, isAccess, isCall, keyText } from '../../analysis/source/syntax';
import type { Move } from './moves';

/** The spellings that the code no longer sends. */
export interface Gone {
  readonly names: readonly Move[];
  readonly keys: readonly Move[];
}

const WORD = /[A-Za-z_][\w-]*(?:\\?\.[\w-]+)*/g;
const SERIES_SUFFIX = /_(?:bucket|sum|count|total)$/;
const TEST_FILE = /(?:^|\/)(?:tests?|__tests__|specs?|e2e)\/|\.(?:test|spec)\./;
const MAY_HOLD_OTHER_MENTIONS =
  /\.labels\b|labels:|dataPoints|CalledWith|AttributesProcessor|attributeKeys|instrumentName/;
const ASSERTION = /^(?:await )?(?:expect|assert|t)\b/;
const ABOUT_METRICS = /labels|dataPoints|\.(?:inc|dec|observe|add|record)\b|spy/i;
const FILTERS_KEYS = /^attributeKeys$|ListAttributesProcessor$/;

/** The places in code and tests that still spell an old name in a string, or read an old label from a series. */
export function findMentions(gone: Gone, changes: readonly FileChange[], project: Project): Skipped[] {
  if (gone.names.length === 0 && gone.keys.length === 0) return [];
  const namesIn = nameFinder(gone.names);
  const keys = new Map(gone.keys.map((move) => [move.from, move]));
  const edited = new Map(changes.map(({ original, text }) => [original.path, text]));

  const mentions: Skipped[] = [];
  for (const { path, text: original } of filesToSearch(project)) {
    const text = edited.get(path) ?? original;
    if (namesIn(text).length === 0 && !MAY_HOLD_OTHER_MENTIONS.test(text)) continue;
    const tree = parseSource({ path, text });
    const add = (node: ts.Node, reason: string): void => {
      const { line } = tree.getLineAndCharacterOfPosition(node.getStart(tree));
      mentions.push({ file: relativePath(path, project.cwd), line: line + 1, reason });
    };
    const report = (node: ts.Node, what: string, { from, to }: Move): void =>
      add(node, `The old ${what} ${quote(from)} is still here. If it means the metric, change it to ${quote(to)}.`);
    forEachDescendant(tree, (node) => {
      const key = keys.get(labelReadAt(node) ?? keyExpectedAt(node) ?? keyFilteredAt(node) ?? '');
      if (key !== undefined) report(node, 'label', key);
      if (!ts.isLiteralExpression(node) && !ts.isTemplateLiteralToken(node)) return;
      if (isCall(node.parent) && /(?:^|\.)get(?:Meter|Tracer)$/.test(dottedPath(node.parent.expression))) return;
      const unmatched = lostByView(node, gone.names);
      if (unmatched !== undefined) {
        add(
          node,
          `This view matches the old name ${quote(unmatched.from)}, but not ${quote(unmatched.to)}. Change its pattern.`,
        );
      }
      // A name of one word is also just a word.
      const names = namesIn(node.text).filter(({ from }) => /[._]/.test(from) || from === node.text);
      for (const name of names) report(node, 'name', name);
    });
  }
  return mentions;
}

function nameFinder(names: readonly Move[]): (text: string) => Move[] {
  // A scraped page spells a dotted name with underscores.
  const spellings = new Map(names.map((name) => [name.from.replace(/[.-]/g, '_'), name]));
  for (const name of names) spellings.set(name.from, name);
  return (text) => {
    const found = new Set<Move>();
    for (const written of text.match(WORD) ?? []) {
      const word = written.includes('\\') ? written.replaceAll('\\', '') : written;
      const name =
        spellings.get(word) ?? (word.includes('_') ? spellings.get(word.replace(SERIES_SUFFIX, '')) : undefined);
      if (name !== undefined) found.add(name);
    }
    return [...found];
  };
}

/** A name that the wildcard in a view's `instrumentName` matches only in its old spelling. */
function lostByView({ parent, text }: ts.LiteralLikeNode, names: readonly Move[]): Move | undefined {
  if (!text.includes('*') || !ts.isPropertyAssignment(parent) || keyText(parent.name) !== 'instrumentName')
    return undefined;
  return names.find(({ from, to }) => matchesWildcard(text, from) && !matchesWildcard(text, to));
}

/** `route`, for `series.labels.route`. */
function labelReadAt(node: ts.Node): string | undefined {
  if (!isAccess(node) || !dottedPath(node.expression).endsWith('.labels')) return undefined;
  if (ts.isPropertyAccessExpression(node)) return node.name.text;
  return ts.isStringLiteralLike(node.argumentExpression) ? keyText(node.argumentExpression) : undefined;
}

/** `route`, for `expect(series.labels).toEqual({ route })` and the like. */
function keyExpectedAt(node: ts.Node): string | undefined {
  if (!ts.isPropertyAssignment(node) && !ts.isShorthandPropertyAssignment(node)) return undefined;
  const statement = ts.findAncestor(node, ts.isStatement)?.getText() ?? '';
  return ASSERTION.test(statement) && ABOUT_METRICS.test(statement) ? keyText(node.name) : undefined;
}

/** `route`, for the `['route']` with which a view of the OpenTelemetry SDK keeps or drops attributes. */
function keyFilteredAt(node: ts.Node): string | undefined {
  if (!ts.isStringLiteralLike(node) || !ts.isArrayLiteralExpression(node.parent)) return undefined;
  const { parent: user } = node.parent;
  const name = isCall(user) ? dottedPath(user.expression) : keyText((user as ts.NamedDeclaration).name);
  return FILTERS_KEYS.test(name ?? '') ? node.text : undefined;
}

function filesToSearch(project: Project): TextFile[] {
  const where = ({ path }: TextFile): string => relativePath(path, project.cwd);
  const tests = project.neighbours.filter((file) => TEST_FILE.test(where(file)));
  const loaded = project.sources.map(({ file }) => file).filter((file) => !where(file).includes('node_modules/'));
  return uniqueBy([...tests, ...loaded], ({ path }) => path);
}

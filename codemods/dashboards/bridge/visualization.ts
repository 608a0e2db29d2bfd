import { quote } from '../../../core/quote';
import { DocumentText } from '../documents/text';
import { type ElasticField, readField } from '../elastic/fields';
import type { FieldToken } from '../elastic/languages';
import type { Visualization } from '../elastic/scopes';
import type { Queries } from '../promql/queries';
import type { QueriedMetric } from '../../search/queried-metric';
import { LIBRARIES } from '../../../core/libraries/table';
import { editQuery, type ElasticLanguage, type FieldRename, type FoundBridge } from './edits';
import { ESQL } from './esql';
import { FORMULA } from './formula';

/** A part of a field's name that changes. */
export interface FieldReplacement {
  readonly token: FieldToken;
  readonly text: DocumentText;
  readonly value: string;
  /** The whole field, afterwards. */
  readonly field: string;
  /** Empty for an attribute. */
  readonly metrics: readonly QueriedMetric[];
}

const IMPORT_ORDER =
  'This query now names the old and the new fields, and fails if no index has one of them. Import the file only once the new code sends data, and take its bridges out before the last index with the old fields is deleted.';

/** The bridges in the ES|QL and the formulas of one visualization. */
export class VisualizationBridges {
  private readonly sources: readonly { query: DocumentText; language: ElasticLanguage; found: FoundBridge[] }[];

  constructor(
    { esql, formulas }: Visualization,
    private readonly tools: Pick<Queries, 'index' | 'findings' | 'bridges'>,
  ) {
    const read = (language: ElasticLanguage) => (query: DocumentText) => ({
      query,
      language,
      found: language.find(query, (old, current) => this.isOld(query, old, current)),
    });
    this.sources = [...esql.map(read(ESQL)), ...formulas.map(read(FORMULA))];
    for (const { query, found } of this.sources) {
      for (const { start, end } of found) tools.findings.settle(query.slice(start, end));
    }
  }

  /** Whether a field stands in a bridge, outside the part that stays. */
  covers({ text }: FieldToken): boolean {
    return this.sources.some(({ query, found }) => {
      const [at] = text.within(query) ?? [-1];
      return found.some(({ start, end, kept }) => at >= start && at < end && (at < kept[0] || at >= kept[1]));
    });
  }

  /** Makes the replacements, with bridges where a language can say them. */
  add(replacements: readonly FieldReplacement[]): void {
    const { findings, bridges } = this.tools;
    const left = new Set(replacements);
    for (const { query, language } of this.sources) {
      const inside = replacements.filter(({ text }) => text.within(query) !== undefined);
      if (inside.length === 0) continue;
      for (const replacement of inside) left.delete(replacement);
      const renames = inside.map((replacement) => renameIn(query, replacement));
      const edits = sentTwice(inside) ?? language.bridge(query, renames);
      if (typeof edits === 'string') bridges.listUnbridged(query, edits);
      else findings.listOnce(query, IMPORT_ORDER);
      editQuery(query, [...renames, ...(typeof edits === 'string' ? [] : edits)], findings);
    }
    for (const { text, value } of left) findings.replace(text, value);
    const field = [...left].find(({ token }) => token.isEcho !== true)?.token.text;
    if (field !== undefined) bridges.listUnbridged(field, `${quote(field.value)} stands outside ES|QL and formulas`);
  }

  /** Takes the bridges out. `replacements` are what would then still be old. */
  remove(replacements: readonly FieldReplacement[]): void {
    const { bridges } = this.tools;
    const changed = this.sources.filter(({ query, found }) => {
      const edits = found.flatMap(({ start, end, kept: [from, to] }) => [
        { start, end: from, text: '' },
        { start: to, end, text: '' },
      ]);
      return editQuery(query, edits, bridges.removal);
    });
    if (changed[0] !== undefined) bridges.removal.rewritten.add(changed[0].query);
    const [old] = replacements;
    if (old !== undefined)
      bridges.listOld(
        old.text,
        replacements.flatMap(({ metrics }) => metrics),
      );
  }

  private isOld({ file }: DocumentText, old: string, current: string): boolean {
    const { index, bridges } = this.tools;
    const read = (text: string): ElasticField => readField(DocumentText.of({ ...file, text }), true, index);
    const [before, after] = [read(old), read(current)];
    const names = [before.name.value, after.name.value] as const;
    if (before.is === 'attribute') return after.is === 'attribute' && bridges.lookup.isLabel(...names);
    return names[0] !== names[1] && bridges.lookup.isName(...names, 'field');
  }
}

function renameIn(query: DocumentText, { token, text, value, field, metrics }: FieldReplacement): FieldRename {
  const [start, end] = text.within(query) ?? [0, 0];
  return { start, end, text: value, from: token.text.value, to: field, isMetric: metrics.length > 0 };
}

/** Only this registry can send a metric under two names. The copy may be a document of its own. */
function sentTwice(replacements: readonly FieldReplacement[]): string | undefined {
  const twice = replacements
    .flatMap(({ metrics }) => metrics)
    .find((one) => one.sendsBoth && LIBRARIES[one.library].sendsLegacyNames);
  return twice && `${quote(twice.name)} is sent under both names, and would be counted twice`;
}

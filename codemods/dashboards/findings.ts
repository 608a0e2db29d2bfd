import { getOrInsert } from '../../core/collections';
import type { TextFile } from '../../core/files/text-file';
import { quote } from '../../core/quote';
import type { Edit } from '../../core/files/edits';
import type { Effect } from '../../core/files/place';
import type { DocumentText } from './documents/text';
import type { QueryWalk } from './promql/query-walk';
import type { DocumentNode } from './documents/tree';
import { type Carrier, disagreement, SeriesLabels } from '../search/labels';
import type { QueriedMetric } from '../search/queried-metric';

interface Span {
  readonly start: number;
  readonly end: number;
}

interface Usage {
  readonly keys: Set<string>;
  /** Keys that a query does not name, but keeps in its result, as a bare selector does. */
  readonly shown: Set<string>;
  readonly places: DocumentText[];
}

/** Labels that something outside the queries reads from their results. */
export interface LabelRead {
  readonly reader: 'legend' | 'alert' | 'variable';
  readonly labels: readonly DocumentText[];
  readonly queries: readonly DocumentText[];
}

/** What one pass over the dashboards found: edits, uses of metrics, and what is left for a person. */
export class Findings {
  readonly listed: { readonly at: DocumentText; readonly reason: string; readonly effect: Effect }[] = [];
  readonly used = new Map<QueriedMetric, Usage>();
  /** Metrics whose common labels must get the same new name. */
  readonly together: (readonly QueriedMetric[])[] = [];
  /** Groups of attributes that a query takes for one label. */
  readonly joined: (readonly { readonly metric: QueriedMetric; readonly key: string }[])[] = [];
  /** Names in the place of a metric that no code declares and no rule records. */
  readonly foreign: DocumentText[] = [];
  /** Every PromQL query that is run, for `check`. */
  readonly promql = new Map<DocumentText, QueryWalk>();
  readonly labelReads: LabelRead[] = [];
  /** The queries that changed. */
  readonly rewritten = new Set<DocumentText>();
  readonly addedKeys = new Map<TextFile, number>();
  /** The parts of files in which to look for old labels at the end, each with the labels that it can read. */
  readonly toSearch = new Map<DocumentNode, SeriesLabels>();

  /** The requested replacements, by file and offset. `undefined` marks a text for which two requests disagree. */
  private readonly wanted = new Map<
    TextFile,
    Map<number, { edit: Edit; value: string; changes: boolean } | undefined>
  >();
  private readonly settled = new Map<TextFile, Span[]>();
  private readonly followed = new Map<TextFile, Span[]>();

  /**
   * Requests that `token` reads `value`. Call it also where nothing changes: through a YAML anchor, another rule may
   * share the text and need it changed, and that conflict is then listed.
   */
  replace(token: DocumentText, value: string): void {
    const edit = token.replacedBy(value);
    const inFile = getOrInsert(this.wanted, token.file, () => new Map());
    const first = getOrInsert(inFile, edit.start, () => ({ edit, value, changes: value !== token.value }));
    getOrInsert(this.settled, token.file, () => []).push(edit);
    if (first === undefined || first.value === value) return;
    inFile.set(edit.start, undefined);
    const values = `${quote(first.value)} for one and ${quote(value)} for another`;
    this.list(token, `Queries share this text through a YAML anchor, and it must read ${values}. Give each its own.`);
  }

  /** Renames a label that stands outside a query but refers to its result. Returns whether it changed. */
  renameLabel(token: DocumentText, labels: SeriesLabels): boolean {
    const label = token.value;
    const carriers = labels.carriers(label);
    this.useKeys(carriers);
    for (const { doubt } of carriers) if (doubt !== undefined) this.list(token, doubt);
    const problem = disagreement(label, carriers);
    if (problem !== undefined) this.list(token, `This use of a label was left, because ${problem}. Change it by hand.`);
    const to = problem === undefined ? (carriers[0]?.to ?? label) : label;
    this.replace(token, to);
    return to !== label;
  }

  list(at: DocumentText, reason: string, effect: Effect = 'breaks'): void {
    this.listed.push({ at, reason, effect });
  }

  /** Lists something only at its first place in each file. */
  listOnce(at: DocumentText, reason: string): void {
    if (!this.listed.some((entry) => entry.at.file === at.file && entry.reason === reason)) this.list(at, reason);
  }

  /** Lists a query that stays as it is. `problem` completes "because". */
  leave(query: DocumentText, problem: string): void {
    this.list(query, `The query was left as it is, because ${problem}. Rewrite it by hand.`);
    this.settle(query);
  }

  /** Marks text as dealt with, so that an old name in it is not listed as a leftover. */
  settle(text: DocumentText): void {
    getOrInsert(this.settled, text.file, () => []).push(text.span());
  }

  /** Marks text whose labels a reader has followed. Unlike with `settle`, an old metric name in it is still listed. */
  settleLabels(text: DocumentText): void {
    getOrInsert(this.followed, text.file, () => []).push(text.span());
  }

  /**
   * Queues a part of a file, such as a panel or a rule, for the search for old labels. A part inside another is searched
   * only for its own `labels`, so `SeriesLabels.NONE` exempts it.
   */
  searchLater(part: DocumentNode, labels: SeriesLabels): void {
    this.toSearch.set(part, SeriesLabels.union([this.toSearch.get(part) ?? SeriesLabels.NONE, labels]));
  }

  use(metrics: readonly QueriedMetric[], at: DocumentText): void {
    for (const metric of metrics) this.usageOf(metric).places.push(at);
  }

  useKeys(carriers: readonly Carrier[]): void {
    for (const { attribute } of carriers) if (attribute) this.usageOf(attribute.metric).keys.add(attribute.key);
  }

  /** For series that go where their labels cannot be followed. */
  useAllKeys(labels: SeriesLabels): void {
    for (const label of labels.names()) this.useKeys(labels.carriers(label));
  }

  showAllKeys(labels: SeriesLabels): void {
    for (const { attribute } of labels.names().flatMap((label) => labels.carriers(label))) {
      if (attribute) this.usageOf(attribute.metric).shown.add(attribute.key);
    }
  }

  /** Notes that the edits add keys to the file, or take some away. */
  countKeys({ file }: DocumentText, count: number): void {
    this.addedKeys.set(file, (this.addedKeys.get(file) ?? 0) + count);
  }

  editsOf(file: TextFile): Edit[] {
    return [...(this.wanted.get(file)?.values() ?? [])].flatMap((wanted) => (wanted?.changes ? [wanted.edit] : []));
  }

  /** Returns a test for whether any part of a span of the file has been dealt with. */
  settledIn(file: TextFile): (span: Span) => boolean {
    return overlapTest(file, this.settled.get(file) ?? []);
  }

  /** Returns a test for whether a reader has dealt with a word as far as labels go. */
  labelsFollowed(): (word: DocumentText) => boolean {
    const tests = new Map<TextFile, (span: Span) => boolean>();
    const spansIn = (file: TextFile): Span[] => [this.settled, this.followed].flatMap((spans) => spans.get(file) ?? []);
    return (word) => getOrInsert(tests, word.file, () => overlapTest(word.file, spansIn(word.file)))(word.span());
  }

  private usageOf(metric: QueriedMetric): Usage {
    return getOrInsert(this.used, metric, () => ({ keys: new Set(), shown: new Set(), places: [] }));
  }
}

function overlapTest(file: TextFile, spans: readonly Span[]): (span: Span) => boolean {
  const marks = new Uint8Array(file.text.length);
  for (const { start, end } of spans) marks.fill(1, start, end);
  return ({ start, end }) => marks.subarray(start, end).includes(1);
}

import type { Edit } from '../../../core/files/edits';
import { variablesIn } from '../../search/grafana-variables';
import { type Carrier, disagreement, SeriesLabels } from '../../search/labels';
import type { Resolved } from '../../search/series-index';
import type { QueriedMetric } from '../../search/queried-metric';
import type { PromqlNode } from './syntax';

/** A stretch of a query, and the text there. */
export interface Token {
  readonly start: number;
  readonly end: number;
  readonly value: string;
}

export interface Matcher {
  readonly node: PromqlNode;
  readonly label: Token;
  readonly operator: string;
  readonly value: string;
}

/** What a selector finds. */
export interface Selection {
  readonly node: PromqlNode;
  readonly labels: SeriesLabels;
  readonly matchers: readonly Matcher[];
  /** Whether none, all or some of its names change. */
  readonly naming: 'kept' | 'renamed' | 'mixed';
  /** The name after the renames, if it has just one. */
  readonly name?: string;
  readonly metric?: QueriedMetric;
  readonly isRecorded: boolean;
}

/** A part of a query that reads both the old series and the new. */
export interface Bridge {
  /** The half that reads the new series. */
  readonly kept: PromqlNode;
  /** What must change inside that half when the rest goes. */
  readonly edits: readonly Edit[];
}

/** What is learnt about one query while its tree is walked. Offsets are the query's own. */
export class QueryWalk {
  readonly edits: Edit[] = [];
  /** Each metric name or pattern; `resolved` is absent for a foreign name. */
  readonly names: { readonly token: Token; readonly resolved?: Resolved }[] = [];
  /** The sources of the labels that the query depends on. */
  readonly carriers: Carrier[] = [];
  /** Groups of sources that one spelling of a label must serve. */
  readonly joined: Carrier[][] = [];
  /** Grafana variables that stand for labels of these series. */
  readonly labelVariables: { readonly variable: string; readonly labels: SeriesLabels }[] = [];
  readonly doubts = new Set<string>();
  /** The labels of each selector. */
  readonly selected: SeriesLabels[] = [];
  /** The labels of the result. */
  output = SeriesLabels.NONE;
  /** The first reason why the query cannot be rewritten. */
  problem?: string;

  readonly selections = new Map<PromqlNode, Selection>();
  readonly scalars = new Set<PromqlNode>();
  readonly bridges = new Map<PromqlNode, Bridge>();
  /** Selectors that a bridge shows to mean the series with the new labels. */
  readonly renamedAlready = new Set<PromqlNode>();

  /**
   * With `keepsLabels`, only selectors are renamed, and the rest of the query keeps the old labels. A bridge then copies
   * each new label to the old one. That serves a join such as `calls / on (verb) foreign`, where `verb` must stay.
   */
  constructor(
    readonly source: string,
    readonly expression?: PromqlNode,
    readonly keepsLabels = false,
  ) {}

  /** A node's text, without the quotes of a string. */
  token(node: PromqlNode): Token {
    const quotes = node.name === 'StringLiteral' || node.name === 'QuotedLabelName' ? 1 : 0;
    const [start, end] = [node.from + quotes, node.to - quotes];
    return { start, end, value: this.source.slice(start, end) };
  }

  /** The name of the function that a node calls, or nothing. */
  functionName(node: PromqlNode | undefined): string {
    const name = node?.name === 'FunctionCall' ? node.children[0] : undefined;
    return name === undefined ? '' : this.token(name).value;
  }

  /** The lists of labels in `by (…)`, or in `on (…) group_left (…)`. */
  labelLists(clause: PromqlNode | undefined): Token[][] {
    const lists = clause?.children.filter(({ name }) => name === 'GroupingLabels') ?? [];
    return lists.map(({ children }) => children.map((label) => this.token(label)));
  }

  refuse(problem: string | undefined): void {
    this.problem ??= problem;
  }

  replace({ start, end, value }: Token, text: string): void {
    if (text !== value) this.edits.push({ start, end, text });
  }

  /** Notes that the query depends on a label, and returns the label's sources. */
  depend(label: string, labels: SeriesLabels): Carrier[] {
    for (const variable of variablesIn(label)) this.labelVariables.push({ variable, labels });
    const carriers = labels.carriers(label);
    for (const carrier of carriers) {
      this.carriers.push(carrier);
      if (carrier.doubt !== undefined) this.doubts.add(carrier.doubt);
    }
    return carriers;
  }

  /** Gives a label the one new name that it has in `labels`. */
  renameLabel(token: Token, labels: SeriesLabels): void {
    const carriers = this.depend(token.value, labels);
    this.joined.push(carriers);
    this.refuse(disagreement(token.value, carriers));
    this.replace(token, carriers[0]?.to ?? token.value);
  }
}

import type { DocumentText } from '../../../codemods/dashboards/documents/text';
import type { Mapping } from '../../../codemods/dashboards/documents/tree';
import type { QueryWalk, Token } from '../../../codemods/dashboards/promql/query-walk';
import { namesOf } from '../../../codemods/dashboards/promql/selector';
import { MODIFIERS, type PromqlNode } from '../../../codemods/dashboards/promql/syntax';
import type { Finding } from '../finding';
import type { DeclaredSeries, DeclaredSeriesIndex } from './declared-series';

export interface QueryFinding extends Finding {
  readonly at: DocumentText;
}

/** A rule is asked about each expression of each query. */
export type QueryRule = (node: PromqlNode, query: Query) => QueryFinding[];

/** All the queries that are checked, and what they are checked against. */
export interface QuerySet {
  readonly queries: ReadonlyMap<DocumentText, Query>;
  readonly declared: DeclaredSeriesIndex;
  readonly roots: readonly string[];
  /** The queries of Prometheus's alerting rules. */
  readonly alerts: ReadonlySet<DocumentText>;
  /** By the name that they record. */
  readonly recordingRules: ReadonlyMap<string | undefined, readonly Mapping[]>;
}

/** A parsed PromQL query, at its place in a file. */
export class Query {
  constructor(
    readonly text: DocumentText,
    readonly reading: QueryWalk,
    readonly set: QuerySet,
  ) {}

  /** Its expressions, outermost first. The old half of a bridge is left out, as it is meant to go empty. */
  get nodes(): PromqlNode[] {
    const below = (node: PromqlNode): PromqlNode[] => {
      const kept = this.reading.bridges.get(node)?.kept;
      return kept === undefined ? [node, ...node.operands.flatMap(below)] : below(kept);
    };
    return this.reading.expression === undefined ? [] : below(this.reading.expression);
  }

  get isAlert(): boolean {
    return this.set.alerts.has(this.text);
  }

  textOf(part: PromqlNode | Token): DocumentText {
    const { start, end } = 'start' in part ? part : this.reading.token(part);
    return this.text.slice(start, end);
  }

  /** The one name that a selector spells, with or without a range, an offset or parentheses around it. */
  nameOf(node: PromqlNode | undefined): string | undefined {
    if (node === undefined) return undefined;
    if (node.name === 'ParenExpr' || MODIFIERS.has(node.name)) return this.nameOf(node.operands[0]);
    const names = node.name === 'VectorSelector' ? namesOf(node, this.reading) : [];
    return names.length === 1 ? names[0] : undefined;
  }

  /** None unless the code declares the selector's series, and no rule records one of the same name. */
  seriesOf(node: PromqlNode | undefined): DeclaredSeries | undefined {
    const name = this.nameOf(node);
    return name === undefined || this.rulesRecording(name).length > 0 ? undefined : this.set.declared.find(name);
  }

  rulesRecording(name: string): readonly Mapping[] {
    return this.set.recordingRules.get(name) ?? [];
  }

  /** Whether the query can still give data if this part of it is empty, as with `part or other` and `absent(part)`. */
  survivesWithout(part: PromqlNode): boolean {
    const { parent } = part;
    if (parent === undefined) return false;
    const other = parent.operands.find((operand) => operand !== part);
    // `or vector(0)` is no alternative: it only hides that the data is missing.
    const hasAlternative = parent.operator === 'Or' && other !== undefined && readsSeries(other);
    const isException = parent.operator === 'Unless' && parent.operands[1] === part;
    const isAbsence = this.reading.functionName(parent).startsWith('absent');
    return hasAlternative || isException || isAbsence || this.survivesWithout(parent);
  }
}

function readsSeries(node: PromqlNode): boolean {
  return node.name === 'VectorSelector' || node.operands.toReversed().some(readsSeries);
}

/** A finding is an error only if the query is certainly dead. */
export function severityOf(isCertainlyEmpty: boolean, part: PromqlNode, query: Query): Finding['severity'] {
  return isCertainlyEmpty && !query.survivesWithout(part) ? 'error' : 'advice';
}

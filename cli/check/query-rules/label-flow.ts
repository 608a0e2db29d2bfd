import { quote } from '../../../core/quote';
import { CHOOSING } from '../../../codemods/dashboards/promql/expression';
import { onOneLine } from '../../../codemods/dashboards/promql/parse';
import type { Token } from '../../../codemods/dashboards/promql/query-walk';
import type { PromqlNode } from '../../../codemods/dashboards/promql/syntax';
import { hasVariable } from '../../../codemods/search/grafana-variables';
import type { DeclaredSeries } from './declared-series';
import type { Query } from './query';

/** One selector from which an expression's result takes its labels. */
export interface LabelSource {
  /** None where the label may come from something that the code does not declare. */
  readonly series?: DeclaredSeries;
  /** What removes the label on the way, in words: `"sum by (a)"`. */
  readonly removedBy?: string;
  /** How to keep the label, as a sentence without its full stop. */
  readonly remedy?: string;
}

const UNKNOWN: readonly LabelSource[] = [{}];

/**
 * Follows one label from an expression down to the selectors that could give it, also through recording rules.
 * For `b` in `sum by (a) (x) or y`, there are two sources: `x`, from which `sum by (a)` removes it, and `y`.
 */
export function sourcesOf(label: string, node: PromqlNode | undefined, query: Query): readonly LabelSource[] {
  return new LabelTracer(label, query, new Set()).trace(node);
}

/** Whether the code gives the series this label, or may. Prometheus can add others, which nothing here shows. */
export function mayDeclare({ type, labels, metric }: DeclaredSeries, label: string): boolean {
  if (labels === undefined || labels.includes(label.replace(/^exported_/, '')) || labels.includes(label)) return true;
  if (label === 'le') return type === 'bucket' || type === 'histogram' || metric.kind === 'unknown';
  return label === 'quantile' && (type === 'summary' || metric.kind === 'unknown');
}

class LabelTracer {
  constructor(
    private readonly label: string,
    private readonly query: Query,
    /** The recorded names that have been followed, since rules may read one another. */
    private readonly followed: Set<string>,
  ) {}

  trace(node: PromqlNode | undefined): readonly LabelSource[] {
    if (node === undefined) return UNKNOWN;
    if (this.query.reading.scalars.has(node)) return [];
    switch (node.name) {
      case 'VectorSelector':
        return this.selector(node);
      case 'AggregateExpr':
        return this.aggregation(node);
      case 'BinaryExpr':
        return this.binary(node);
      case 'FunctionCall':
        return this.call(node);
      default:
        return this.trace(node.operands[0]);
    }
  }

  private selector(node: PromqlNode): readonly LabelSource[] {
    const name = this.query.nameOf(node) ?? '';
    const rules = this.query.rulesRecording(name);
    if (rules.length === 0) return [{ series: this.query.seriesOf(node) }];
    if (this.followed.has(name)) return UNKNOWN;
    this.followed.add(name);
    return rules.flatMap((rule) => {
      const text = rule.text('expr');
      const recorded = text && this.query.set.queries.get(text);
      if (recorded === undefined || rule.mapping('labels')?.has(this.label)) return UNKNOWN;
      const sources = new LabelTracer(this.label, recorded, this.followed).trace(recorded.reading.expression);
      const where = ` in the rule that records ${quote(name)}`;
      return sources.map((source) => (source.removedBy ? { ...source, removedBy: source.removedBy + where } : source));
    });
  }

  private aggregation(node: PromqlNode): readonly LabelSource[] {
    const { operands } = node;
    const operator = node.child('AggregateOp');
    const kind = operator?.children[0]?.name ?? '';
    if (this.hasVariableOutsideOperands(node) || (kind === 'CountValues' && this.names(operands[0]))) return UNKNOWN;
    const sources = this.trace(operands.at(-1));
    if (operator === undefined || CHOOSING.has(kind)) return sources;

    const modifier = node.child('AggregateModifier');
    const written = quote([operator, modifier].flatMap((part) => (part ? this.written(part) : [])).join(' '));
    return this.filtered(sources, modifier, modifier?.child('Without') === undefined, written);
  }

  private binary(node: PromqlNode): readonly LabelSource[] {
    const [left, right] = node.operands;
    if (left === undefined || right === undefined || this.hasVariableOutsideOperands(node)) return UNKNOWN;
    const clause = node.child('MatchingModifierClause');
    const isFilter = node.operator === 'And' || node.operator === 'Unless';
    if (node.operands.some((operand) => this.query.reading.scalars.has(operand))) {
      // A lone variable counts as a number, but in these places it must be a query.
      if (clause !== undefined || isFilter || node.operator === 'Or') return UNKNOWN;
      return [...this.trace(left), ...this.trace(right)];
    }
    if (node.operator === 'Or') return [...this.trace(left), ...this.trace(right)];
    if (clause === undefined || isFilter) return this.trace(left);

    const isCopied = this.isAmong(this.query.reading.labelLists(clause)[1]);
    if (clause.child('GroupLeft')) return this.trace(isCopied ? right : left);
    if (clause.child('GroupRight')) return this.trace(isCopied ? left : right);
    return this.filtered(this.trace(left), clause, clause.child('On') !== undefined, quote(this.written(clause)));
  }

  private call(node: PromqlNode): readonly LabelSource[] {
    const name = this.query.reading.functionName(node);
    const setsLabel = (name === 'label_replace' || name === 'label_join') && this.names(node.operands[1]);
    if (setsLabel || hasVariable(name) || name === 'info' || name.startsWith('absent')) return UNKNOWN;
    const sources = node.operands.flatMap((operand) => this.trace(operand));
    if (this.label !== 'le' || !name.startsWith('histogram_')) return sources;
    return sources.map((source) => ({ removedBy: quote(name), remedy: 'Read it inside that call', ...source }));
  }

  /** The sources after a clause that either keeps only the labels that it lists, or removes those. */
  private filtered(
    sources: readonly LabelSource[],
    clause: PromqlNode | undefined,
    keepsListed: boolean,
    removedBy: string,
  ): readonly LabelSource[] {
    if (this.isAmong(this.query.reading.labelLists(clause)[0]) === keepsListed) return sources;
    const added = clause === undefined ? `Add ${quote(`by (${this.label})`)} to it` : 'Add the label to that list';
    const remedy = keepsListed ? added : 'Take the label off that list';
    return sources.map((source) => ({ removedBy, remedy, ...source }));
  }

  private isAmong(listed: readonly Token[] = []): boolean {
    return listed.some(({ value }) => value === this.label);
  }

  /** Whether a string argument is the label, or may be. */
  private names(argument: PromqlNode | undefined): boolean {
    const text = argument === undefined ? '' : this.query.reading.token(argument).value;
    return text === this.label || hasVariable(text);
  }

  /** A variable can stand for an operator, a label or a whole clause, also right after the expression. */
  private hasVariableOutsideOperands({ from, to, operands }: PromqlNode): boolean {
    const { source } = this.query.reading;
    const starts = [from, ...operands.map((operand) => operand.to)];
    const gaps = starts.map((start, index) => source.slice(start, operands[index]?.from ?? to));
    return gaps.some(hasVariable) || /^\s*(?:\$|\[\[)/.test(source.slice(to));
  }

  private written(node: PromqlNode): string {
    return onOneLine(this.query.reading.token(node).value);
  }
}

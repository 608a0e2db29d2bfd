import { quote } from '../../../core/quote';
import { hasVariable } from '../../search/grafana-variables';
import { disagreement, SeriesLabels } from '../../search/labels';
import type { QueryWalk, Token } from './query-walk';
import { type NameLookup, readSelector } from './selector';
import type { PromqlNode } from './syntax';

/** Aggregations that choose among series and leave their labels alone. */
export const CHOOSING = new Set(['Topk', 'Bottomk', 'LimitK', 'LimitRatio']);
const SCALAR_FUNCTIONS = new Set(['scalar', 'time', 'pi', 'step', 'range', 'start', 'end']);

/** Follows labels up a query's tree, renaming each one where it is named. `undefined` stands for a scalar. */
export class ExpressionReader {
  constructor(
    private readonly reading: QueryWalk,
    private readonly names: NameLookup,
  ) {}

  read(node: PromqlNode | undefined): SeriesLabels | undefined {
    if (node === undefined) return undefined;
    const bridge = this.reading.bridges.get(node);
    const labels = bridge === undefined ? this.labelsOf(node) : this.read(bridge.kept);
    if (labels === undefined) this.reading.scalars.add(node);
    return labels;
  }

  private labelsOf(node: PromqlNode): SeriesLabels | undefined {
    switch (node.name) {
      case 'NumberDurationLiteral':
      case 'StringLiteral':
        return undefined;
      case 'VectorSelector':
        return readSelector(node, this.reading, this.names);
      case 'AggregateExpr':
        return this.aggregation(node);
      case 'BinaryExpr':
        return this.binary(node);
      case 'FunctionCall':
        return this.call(node);
      default:
        return this.read(node.operands[0]);
    }
  }

  private aggregation(node: PromqlNode): SeriesLabels {
    const operator = node.child('AggregateOp')?.children[0]?.name ?? '';
    const parameters = node.operands;
    // MetricsQL takes several vectors, as in `sum(a, b)`.
    let input = SeriesLabels.union(parameters.flatMap((parameter) => this.read(parameter) ?? []));
    if (operator === 'CountValues') input = this.setLabel(parameters[0], input, 'count_values');

    const modifier = node.child('AggregateModifier');
    const [listed = []] = this.reading.labelLists(modifier);
    const output = modifier?.child('Without') ? this.exclude(listed, input) : this.include(listed, input);
    return CHOOSING.has(operator) ? input : output;
  }

  private binary(node: PromqlNode): SeriesLabels | undefined {
    const [left, right] = node.operands.map((operand) => this.read(operand));
    if (left === undefined || right === undefined) return left ?? right;

    const clause = node.child('MatchingModifierClause');
    const [matched = [], copied = []] = this.reading.labelLists(clause);
    const both = SeriesLabels.union([left, right]);
    const isOn = Boolean(clause?.child('On'));
    if (isOn) this.include(matched, both);
    else this.matchOnAll(this.exclude(matched, both));

    if (node.child('Or')) return both;
    if (node.child('And') ?? node.child('Unless')) return left;
    if (clause?.child('GroupLeft')) return this.copy(copied, right, left);
    if (clause?.child('GroupRight')) return this.copy(copied, left, right);
    return isOn ? keep(matched, left) : left.without(valuesOf(matched));
  }

  /** Without `on`, series are paired by all their labels, so each label must change alike on both sides. */
  private matchOnAll(labels: SeriesLabels): void {
    const oldKeys = new Map<string, string>();
    for (const label of labels.names()) {
      const carriers = labels.carriers(label);
      this.reading.joined.push(carriers);
      const problem = disagreement(label, carriers);
      if (problem !== undefined) this.reading.refuse(`its two sides are matched on their labels, and ${problem}`);

      for (const { to, attribute } of carriers) {
        const key = (attribute?.key ?? label).replace(/\W/g, '_');
        const other = oldKeys.get(to) ?? key;
        if (other !== key && (to !== label || labels.isRenamed(other))) {
          const merging = `${quote(other)} and ${quote(key)} would both be ${quote(to)}`;
          this.reading.refuse(`its two sides are matched on their labels, and ${merging}`);
        }
        oldKeys.set(to, key);
      }
    }
  }

  /**
   * `group_left(…)` and `group_right(…)`: the listed labels are copied, over any of the same name. A foreign metric
   * that is given a label in this way is taken not to have one of its own.
   */
  private copy(listed: readonly Token[], from: SeriesLabels, to: SeriesLabels): SeriesLabels {
    this.include(listed, SeriesLabels.union([from, to.closed()]));
    return SeriesLabels.union([to.without(valuesOf(listed)), keep(listed, from)]);
  }

  private call(node: PromqlNode): SeriesLabels | undefined {
    const name = this.reading.functionName(node);
    const parameters = node.operands;
    const namesBefore = this.reading.names.length;
    const vectors = parameters.map((parameter) => this.read(parameter)).filter((labels) => labels !== undefined);
    const [input = SeriesLabels.NONE] = vectors;

    if (SCALAR_FUNCTIONS.has(name)) return undefined;
    if (name === 'info') return SeriesLabels.union([input, SeriesLabels.foreign('info')]);
    if (name.startsWith('histogram_') && input.isRenamed('le')) this.reading.refuse(`${name} needs the label "le"`);
    if (name.startsWith('sort_by_label')) this.include(this.strings(parameters.slice(1)), input);
    if (name !== 'label_replace' && name !== 'label_join') return input;

    const sources = this.strings(name === 'label_join' ? parameters.slice(3) : parameters.slice(3, 4));
    this.include(sources, input);
    const renamed = this.reading.names
      .slice(namesBefore)
      .find(({ token, resolved }) => resolved && resolved.to !== token.value);
    if (renamed !== undefined && valuesOf(sources).includes('__name__')) {
      this.reading.refuse(`${name} reads the name of ${quote(renamed.token.value)}, which changes`);
    }
    return this.setLabel(parameters[1], input, name);
  }

  /** A label that a function writes. Over a renamed label it takes the new name, so that it still replaces it. */
  private setLabel(parameter: PromqlNode | undefined, input: SeriesLabels, owner: string): SeriesLabels {
    const [label] = this.strings(parameter === undefined ? [] : [parameter]);
    if (label === undefined) return input;
    this.reading.renameLabel(label, input);
    const taken = input
      .names()
      .find((old) => old !== label.value && input.carriers(old).some(({ to }) => to === label.value));
    if (taken !== undefined)
      this.reading.refuse(`${owner} writes ${quote(label.value)}, the new name of ${quote(taken)}`);
    return input.setting(label.value, owner);
  }

  /** `by`, `on` and the like. */
  private include(listed: readonly Token[], labels: SeriesLabels): SeriesLabels {
    for (const token of listed) this.reading.renameLabel(token, labels);
    return keep(listed, labels);
  }

  /** `without` and `ignoring`. Where a label gets several names, listing them all keeps the meaning. */
  private exclude(listed: readonly Token[], labels: SeriesLabels): SeriesLabels {
    const values = valuesOf(listed);
    for (const token of listed) {
      const names = new Set(this.reading.depend(token.value, labels).map(({ to }) => to));
      const added = [...names].filter((name) => name !== token.value && !values.includes(name));
      if (added.length === 0) continue;
      const mark = /["'`]/.exec(this.reading.source.charAt(token.end))?.[0] ?? '';
      this.reading.replace(
        token,
        [...added, ...(names.has(token.value) ? [token.value] : [])].join(`${mark}, ${mark}`),
      );
    }
    return labels.without(values);
  }

  private strings(parameters: readonly PromqlNode[]): Token[] {
    return parameters.filter(({ name }) => name === 'StringLiteral').map((string) => this.reading.token(string));
  }
}

function valuesOf(tokens: readonly Token[]): string[] {
  return tokens.map(({ value }) => value);
}

/** A variable in the list can keep any label. */
function keep(listed: readonly Token[], labels: SeriesLabels): SeriesLabels {
  return listed.some(({ value }) => hasVariable(value)) ? labels : labels.only(valuesOf(listed));
}

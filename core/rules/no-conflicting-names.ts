import { type Difference, definitionDifference } from '../convention/definition';
import { escapedMetricName } from '../convention/prometheus';
import { LIBRARIES } from '../libraries/table';
import { quote, quoteAll } from '../quote';
import type { EarlierMetrics, MetricRule, NamedRecord, Violation } from './model';
import { declaresName } from './records';

type ClashId = 'conflicting-definitions' | 'metric-under-metric' | 'same-prometheus-name';
type Clash = Violation<ClashId>;

export const noConflictingNames: MetricRule<ClashId> = {
  description: 'Disallow clashing definitions, and a metric under another metric',
  type: 'problem',
  config: 'recommended',
  findings: {
    'conflicting-definitions': 'A name has one definition.',
    'metric-under-metric': 'No metric lies under another.',
    'same-prometheus-name': 'No two metrics have the same name in Prometheus.',
  },
  check(metric, earlier) {
    if (!declaresName(metric)) return [];
    const alike = earlier.namesakesOf(metric);
    const namesakes = alike.filter(({ name }) => name === metric.name);
    // A clash between two names is reported where the later name is first declared.
    const clashes =
      namesakes.length > 0
        ? [refusedRepeat(metric, namesakes, earlier) ?? otherDefinition(metric, namesakes, earlier)]
        : [nesting(metric, earlier), samePrometheusName(metric, alike)];
    return clashes.filter((clash) => clash !== undefined);
  },
};

/** prom-client throws for a repeated name, and this registry for a second callback, even with equal definitions. */
function refusedRepeat(metric: NamedRecord, namesakes: NamedRecord[], earlier: EarlierMetrics): Clash | undefined {
  const other = metric.isUnique && namesakes.find((each) => earlier.coexistence(each, metric) === 'same-registry');
  if (!other) return undefined;
  const cause = `${quote(metric.name)} is already declared on the same registry ${placeOf(other)}.`;
  const remedy = 'Use that metric, or give this one another name.';
  return { id: 'conflicting-definitions', severity: 'error', subject: 'declaration', cause, remedy };
}

/** The most severe difference from an earlier declaration, unless it was reported on an equal declaration already. */
function otherDefinition(metric: NamedRecord, namesakes: NamedRecord[], earlier: EarlierMetrics): Clash | undefined {
  const equals = namesakes.filter((other) => definitionOf(other) === definitionOf(metric));
  const clashes = namesakes
    .filter((other) => !equals.some((equal) => equal === other || earlier.coexistence(equal, other) !== 'never'))
    .flatMap((other) => compare(metric, other) ?? []);
  return clashes.find(({ severity }) => severity === 'error') ?? clashes[0];
}

function definitionOf({ library, kind, valueType, unit, description, declaredKeys }: NamedRecord): string {
  return JSON.stringify([library, kind, valueType, unit, description, declaredKeys?.toSorted()]);
}

/** A difference is an error where consumers get mixed data or the library throws, and advice otherwise. */
function compare(metric: NamedRecord, other: NamedRecord): Clash | undefined {
  const clash = (isError: boolean, [here, there]: Difference): Clash => ({
    id: 'conflicting-definitions',
    severity: isError ? 'error' : 'advice',
    subject: 'declaration',
    cause: `${quote(metric.name)} ${here} ${metric.place ? 'here' : 'now'}, but ${there} ${placeOf(other)}.`,
    remedy: 'Make them agree, or rename one.',
  });
  const difference = definitionDifference(metric, other);
  if (difference !== undefined) return clash(true, difference);

  const library = metric.library && metric.library === other.library ? LIBRARIES[metric.library] : undefined;
  const keys = library && textDifference('attributes', listOfKeys(metric), listOfKeys(other));
  if (keys && library.declaresAttributes) return clash(true, keys);

  // OpenTelemetry lets a second call leave the description out.
  const areBothDescribed = Boolean(metric.description && other.description);
  const isStrict = library?.redeclaration === 'must-match';
  const description = textDifference('description', quoted(metric.description), quoted(other.description));
  if (description && (areBothDescribed || isStrict)) return clash(areBothDescribed && isStrict, description);

  const unit = library && textDifference('unit', quoted(metric.unit), quoted(other.unit));
  const lesser = keys ?? unit;
  return lesser && clash(false, lesser);
}

/** `has the unit "s"` and `no unit`. A text that is not known differs from nothing. */
function textDifference(field: string, a: string | undefined, b: string | undefined): Difference | undefined {
  if (a === undefined || b === undefined || a === b) return undefined;
  const inWords = (text: string): string => (text === '' ? `no ${field}` : `the ${field} ${text}`);
  return [`has ${inWords(a)}`, inWords(b)];
}

function quoted(text: string | undefined): string | undefined {
  return text && quote(text);
}

function listOfKeys({ declaredKeys }: NamedRecord): string | undefined {
  return declaredKeys && quoteAll(declaredKeys.toSorted());
}

function nesting(metric: NamedRecord, earlier: EarlierMetrics): Clash | undefined {
  const found = earlier.nestingOf(metric);
  return found && between(metric, found.other, { id: 'metric-under-metric', severity: 'error', cause: found.cause });
}

/** `es.cache.read_errors.total` and `es.cache.read.errors.total`. */
function samePrometheusName(metric: NamedRecord, [other]: readonly NamedRecord[]): Clash | undefined {
  if (other === undefined) return undefined;
  const both = `${quoteAll([metric.name, other.name])} are both ${quote(escapedMetricName(metric.name))} in Prometheus`;
  const cause = `${both}, so their series are mixed up or one of them is lost.`;
  return between(metric, other, { id: 'same-prometheus-name', severity: 'advice', cause });
}

/** A clash with an old name ends by itself, when that name is retired. */
function between(metric: NamedRecord, other: NamedRecord, clash: Pick<Clash, 'id' | 'severity' | 'cause'>): Clash {
  if (metric.nameRole === 'legacy' || other.nameRole === 'legacy') {
    return {
      ...clash,
      severity: 'possible',
      subject: 'declaration',
      remedy: 'Stop sending the old name as soon as you can.',
    };
  }
  return {
    ...clash,
    subject: 'declaration',
    remedy: other.place ? `Rename this one, or the one ${other.place}.` : 'Rename one.',
  };
}

function placeOf({ place }: NamedRecord): string {
  return place ?? 'earlier';
}

import { isDeepStrictEqual } from 'node:util';
import { builtInDefinitions } from '../../../core/convention/built-in-metrics';
import { isPromClientDefault } from '../../../core/convention/prom-client-defaults';
import type { Place } from '../../../core/files/place';
import { quote } from '../../../core/quote';
import { type Dashboards, type QueriedMetric, undeclaredMetrics } from '../../../codemods/dashboards';
import { seriesOf } from '../../../codemods/search/series';
import { type Finding, placed, type PlacedFinding } from '../finding';
import { closestSpelling } from './similar';

type QueriedName = Place & { readonly name: string };

/**
 * Queries for a metric under one of the project's roots that no code declares. `optional` are the names without which
 * their query still gives data, such as `a` in `a or b`.
 */
export function undeclaredFindings(
  dashboards: Dashboards,
  metrics: readonly QueriedMetric[],
  roots: readonly string[],
  optional: readonly QueriedName[],
): PlacedFinding[] {
  const declared = metrics.flatMap((metric) => (metric.prefixed ? [] : spellingsOf(metric)));
  return roots.flatMap((root) =>
    undeclaredMetrics(dashboards, metrics, root)
      .filter(({ name }) => !isFromLibrary(name, root))
      .map((queried) => {
        const finding = unregistered(queried.name, root) ?? undeclared(queried.name, declared);
        // A query may try several names for a built-in metric, to serve services that get theirs from other packages.
        const isFallback = isLikeBuiltIn(queried.name, root) && optional.some((one) => isDeepStrictEqual(one, queried));
        return placed(queried, isFallback ? { ...finding, severity: 'advice' } : finding);
      }),
  );
}

function isLikeBuiltIn(name: string, root: string): boolean {
  return name.startsWith(`${root}_nodejs_`) || name.startsWith(`${root}_http_server_`);
}

/** Every registry reports on its own health, under a prefix that it keeps for itself. */
function isFromLibrary(name: string, root: string): boolean {
  const isHealthMetric = name.replaceAll('.', '_').startsWith(`${root}_meter_registry_`);
  return isHealthMetric || isPromClientDefault(name);
}

function undeclared(name: string, declared: readonly string[]): Finding {
  const meant = closestSpelling(name, declared, 4);
  const remedy =
    meant === undefined
      ? 'Correct or remove the query, or scan the code that declares it too.'
      : `Use ${quote(meant)}, if that is meant.`;
  const message = `${quote(name)} is queried, but none of the scanned code declares it. ${remedy}`;
  return { rule: 'undeclared-metric', severity: 'error', message, metric: name };
}

/** A built-in metric that no scanned code registers. A team's shared package often does, so this is only advice. */
function unregistered(name: string, root: string): Finding | undefined {
  for (const [call, definitions] of builtInDefinitions(root)) {
    const names = definitions.flatMap((definition) =>
      spellingsOf({ ...definition, library: 'es-metrics', spelling: 'dotted', prefixed: false }),
    );
    if (!names.includes(name)) continue;
    const message = `${quote(name)} is queried, but none of the scanned code calls ${call}. Call it, unless a dependency does.`;
    return { rule: 'undeclared-metric', severity: 'advice', message, metric: name };
  }
  return undefined;
}

function spellingsOf(metric: QueriedMetric): string[] {
  return seriesOf({ before: metric, after: metric, attributes: {} }).map(({ from }) => from);
}

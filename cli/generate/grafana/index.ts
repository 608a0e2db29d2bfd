import { createHash } from 'node:crypto';
import type { Scan } from '../../../core/analysis/model';
import { groupBy, unique } from '../../../core/collections';
import { httpServerDefinitions, runtimeDefinitions } from '../../../core/convention/built-in-metrics';
import type { Skipped } from '../../../core/files/place';
import type { QuerySource } from '../elastic/fields';
import type { Measure } from '../questions';
import { findQueryableMetrics, type QueryableMetric } from '../queryable-metrics';
import { type Datasource, DATASOURCES } from './datasources';
import { type PanelSpec, graphOf, heading, panelOf, topicOf } from './panel';

export interface DashboardOptions extends QuerySource {
  readonly datasource: keyof typeof DATASOURCES;
  readonly title: string;
}

const GRID_WIDTH = 24;
const PANEL_HEIGHT = 8;

interface Row {
  readonly title: string;
  readonly graphs: readonly PanelSpec[];
  readonly panelsPerLine: number;
}

/** The JSON model of a dashboard. The same metrics give the same model, and a new one changes no other panel's id. */
export function buildDashboard(
  scan: Scan,
  options: DashboardOptions,
): { dashboard: object; leftOut: readonly Skipped[] } {
  const datasource = DATASOURCES[options.datasource](options);
  const reference = { type: options.datasource, uid: '${datasource}' };
  const { queryable, leftOut } = findQueryableMetrics(
    scan,
    (metric) => variableIn(metric) ?? datasource.obstacle?.(metric),
  );
  const rows = [
    { title: 'Overview', graphs: overviewOf(queryable, datasource), panelsPerLine: 3 },
    ...[...branchesOf(queryable)].map(([title, members]) => ({
      title,
      graphs: members.map(graphOf),
      panelsPerLine: 2,
    })),
  ].filter(({ graphs }) => graphs.length > 0);
  const dashboard = {
    title: options.title,
    tags: ['es-metrics'],
    editable: true,
    graphTooltip: 1,
    schemaVersion: 39,
    time: { from: 'now-6h', to: 'now' },
    annotations: { list: [] },
    templating: {
      list: [
        { type: 'datasource', name: 'datasource', label: 'Data source', query: options.datasource },
        {
          type: 'query',
          name: 'service',
          label: 'Service',
          datasource: reference,
          ...datasource.services,
          multi: true,
          includeAll: true,
          current: { text: 'All', value: '$__all' },
          refresh: 2,
          sort: 1,
        },
      ],
    },
    panels: layOut(rows, datasource, reference),
  };
  return { dashboard, leftOut };
}

function layOut(rows: readonly Row[], datasource: Datasource, reference: object): object[] {
  const taken = new Set<number>();
  const idOf = (text: string): number => {
    let id = createHash('sha256').update(text).digest().readUInt32BE() >>> 2;
    while (taken.has(id)) id++;
    taken.add(id);
    return id;
  };

  const panels: object[] = [];
  let top = 0;
  for (const { title, graphs, panelsPerLine } of rows) {
    const gridPos = { x: 0, y: top, w: GRID_WIDTH, h: 1 };
    panels.push({ id: idOf(`row ${title}`), type: 'row', title, collapsed: false, gridPos, panels: [] });
    const [w, h] = [GRID_WIDTH / panelsPerLine, PANEL_HEIGHT];
    for (const [index, graph] of graphs.entries()) {
      const [x, y] = [(index % panelsPerLine) * w, top + 1 + Math.floor(index / panelsPerLine) * h];
      panels.push({
        id: idOf(graph.key),
        gridPos: { x, y, w, h },
        datasource: reference,
        ...panelOf(graph, datasource),
      });
    }
    top += 1 + Math.ceil(graphs.length / panelsPerLine) * h;
  }
  return panels;
}

/** What a person looks at first, as far as the service registers the built-in metrics. */
function overviewOf(queryable: readonly QueryableMetric[], { dividesQueries }: Datasource): PanelSpec[] {
  const builtIn = queryable.filter((metric) => metric.builtIn);
  return unique(builtIn.map(({ convention }) => convention.root)).flatMap((root) => {
    const graph = (
      title: string,
      unit: string,
      { name }: { name: string },
      measure: Measure,
      ...by: string[]
    ): PanelSpec[] => {
      const metric = builtIn.find((one) => one.name === name);
      return metric ? [{ key: `${name} ${measure}`, title, unit, metric, questions: [{ measure, by }] }] : [];
    };
    const {
      duration,
      keys: { route },
    } = httpServerDefinitions(root);
    const { metrics, keys } = runtimeDefinitions(root);
    return [
      ...graph('Requests per second, by route', 'reqps', duration, 'throughput', route),
      ...(dividesQueries
        ? graph('Error share (5xx), by route', 'percentunit', duration, 'errors', route)
        : graph('Errors (5xx) per second, by route', 'reqps', duration, 'errors', route)),
      ...graph('Latency, 95th percentile by route', 's', duration, 'p95', route),
      ...graph('Heap in use, highest of any instance', 'bytes', metrics.heapUsed, 'max'),
      ...graph('CPU cores in use, sum over instances', 'short', metrics.cpu, 'rate', keys.cpuMode),
      ...graph('Event loop delay, highest of any instance', 's', metrics.loopDelay, 'max', keys.delayStatistic),
    ];
  });
}

/**
 * Groups the metrics into rows by the first word in which their names differ: `es.shop.orders.placed.total` and
 * `es.shop.carts.open.current` go under "Shop orders" and "Shop carts".
 */
function branchesOf(queryable: readonly QueryableMetric[]): Map<string, QueryableMetric[]> {
  const topics = new Map(queryable.map((metric) => [metric, topicOf(metric)]));
  const [first = [], ...others] = topics.values();
  const isTrunk = (depth: number): boolean =>
    [first, ...others].every((topic) => topic.length > depth + 2 && topic[depth] === first[depth]);
  let depth = 0;
  while (others.length > 0 && isTrunk(depth)) depth++;
  return groupBy(queryable, (metric) => heading(topics.get(metric)?.slice(0, depth + 1) ?? []));
}

function variableIn({ name, keys }: QueryableMetric): string | undefined {
  const isRead = [name, ...keys].some((text) => /\$|\[\[/.test(text));
  return isRead ? 'has "$" or "[[" in its name or an attribute, which Grafana would take for a variable' : undefined;
}

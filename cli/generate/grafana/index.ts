import { createHash } from 'node:crypto';
import type { Scan } from '../../../core/analysis/model';
import { groupBy } from '../../../core/collections';
import type { Skipped } from '../../../core/files/place';
import type { QuerySource } from '../elastic/fields';
import { findSubjects, type QueryableMetric } from '../subjects';
import { type Datasource, DATASOURCES } from './datasources';
import { heading, panelOf, topicOf } from './panel';

export interface DashboardOptions extends QuerySource {
  readonly datasource: keyof typeof DATASOURCES;
  readonly title: string;
}

const GRID_WIDTH = 24;
const PANEL = { w: 12, h: 8 };
const PANELS_PER_LINE = GRID_WIDTH / PANEL.w;

/** The JSON model of a dashboard. The same metrics give the same model, and a new one changes no other panel's id. */
export function buildDashboard(
  scan: Scan,
  options: DashboardOptions,
): { dashboard: object; leftOut: readonly Skipped[] } {
  const datasource = DATASOURCES[options.datasource](options);
  const reference = { type: options.datasource, uid: '${datasource}' };
  const { subjects, leftOut } = findSubjects(scan, (subject) => variableIn(subject) ?? datasource.obstacle?.(subject));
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
    panels: layOut(subjects, datasource, reference),
  };
  return { dashboard, leftOut };
}

function layOut(subjects: readonly QueryableMetric[], datasource: Datasource, reference: object): object[] {
  const taken = new Set<number>();
  const idOf = (text: string): number => {
    let id = createHash('sha256').update(text).digest().readUInt32BE() >>> 2;
    while (taken.has(id)) id++;
    taken.add(id);
    return id;
  };

  const panels: object[] = [];
  let top = 0;
  for (const [title, members] of branchesOf(subjects)) {
    const gridPos = { x: 0, y: top, w: GRID_WIDTH, h: 1 };
    panels.push({ id: idOf(`row ${title}`), type: 'row', title, collapsed: false, gridPos, panels: [] });
    for (const [index, subject] of members.entries()) {
      const [x, y] = [(index % PANELS_PER_LINE) * PANEL.w, top + 1 + Math.floor(index / PANELS_PER_LINE) * PANEL.h];
      const place = { id: idOf(subject.name), gridPos: { x, y, ...PANEL }, datasource: reference };
      panels.push({ ...place, ...panelOf(subject, datasource) });
    }
    top += 1 + Math.ceil(members.length / PANELS_PER_LINE) * PANEL.h;
  }
  return panels;
}

/** The first branches of the name tree, below a trunk that all names share, such as the service's own name. */
function branchesOf(subjects: readonly QueryableMetric[]): Map<string, QueryableMetric[]> {
  const topics = new Map(subjects.map((subject) => [subject, topicOf(subject)]));
  const [first = [], ...others] = topics.values();
  const isTrunk = (depth: number): boolean =>
    [first, ...others].every((topic) => topic.length > depth + 2 && topic[depth] === first[depth]);
  let depth = 0;
  while (others.length > 0 && isTrunk(depth)) depth++;
  return groupBy(subjects, (subject) => heading(topics.get(subject)?.slice(0, depth + 1) ?? []));
}

function variableIn({ name, keys }: QueryableMetric): string | undefined {
  const isRead = [name, ...keys].some((text) => /\$|\[\[/.test(text));
  return isRead ? 'has "$" or "[[" in its name or an attribute, which Grafana would take for a variable' : undefined;
}

import { relative } from 'node:path';
import { readDashboards, rewriteDashboards } from '../../codemods/dashboards';
import { tempProject } from './project';

/** A prom-client metric. */
export function metric(name, kind = 'gauge', keys: string[] = [], more = {}) {
  return { name, kind, keys, unit: '', spelling: 'underscored', library: 'prom-client', prefixed: false, ...more };
}

/** An OpenTelemetry metric. */
export function dotted(name, kind = 'gauge', keys: string[] = [], more = {}) {
  return metric(name, kind, keys, { spelling: 'dotted', library: '@opentelemetry/api', ...more });
}

export function renamed(before, name, attributes = {}, more = {}) {
  return {
    before,
    attributes,
    after: { ...before, name, keys: before.keys.map((key) => attributes[key] ?? key), ...more },
  };
}

/** The renames of a small service. Nothing declares `nginx_requests_total` or `up`. */
export const RENAMES = [
  renamed(metric('http_requests_total', 'counter', ['method', 'code', 'error_type']), 'es_http_requests_total', {
    method: 'es_http_method',
    code: 'es_http_code',
  }),
  renamed(metric('http_latency_seconds', 'histogram', ['method']), 'es_http_latency_histogram', {
    method: 'es_http_method',
  }),
  renamed(metric('rpc_calls', 'counter', ['method']), 'es_rpc_calls_total', { method: 'es_rpc_method' }),
  renamed(metric('workers'), 'es_workers_current'),
];

export const UNCHANGED = [metric('es_cache_hits_total', 'counter', ['method']), metric('es_pool_size')];

/** Rewrites a folder with these files. Every use also checks that a second run changes nothing. */
export function rewrite(t, files, renames = RENAMES, unchanged = UNCHANGED) {
  const project = tempProject(t, files);
  const run = () => rewriteDashboards(readDashboards(['.'], project.dir), renames, unchanged);
  const result = run();
  const texts = { ...files };
  for (const { original, text } of result.changes) {
    texts[relative(project.dir, original.path)] = text;
    project.write(relative(project.dir, original.path), text);
  }
  const again = run().changes.map(({ text }) => text);
  if (again.length > 0) t.fail('a second run changes nothing', { again });
  return { ...result, texts, project, reasons: result.skipped.map(({ reason }) => reason) };
}

/** Rewrites one Grafana dashboard, given and returned as an object. */
export function rewriteGrafana(t, dashboard, renames?, unchanged?) {
  const result = rewrite(t, { 'd.json': JSON.stringify(dashboard, null, 2) }, renames, unchanged);
  return { ...result, dashboard: JSON.parse(result.texts['d.json']) };
}

/** Rewrites the queries of one panel. */
export function rewriteQueries(t, queries, renames?, unchanged?) {
  const result = rewriteGrafana(t, { panels: [{ targets: queries.map((expr) => ({ expr })) }] }, renames, unchanged);
  return { ...result, queries: result.dashboard.panels[0].targets.map(({ expr }) => expr) };
}

/** Both sides of a text in which `«old→new»` marks each change. */
export function sides(marked) {
  const change = /«([^→»]*)→([^»]*)»/g;
  return { before: marked.replace(change, '$1'), after: marked.replace(change, '$2') };
}

/** Checks that a marked file changes at its marks and nowhere else, and returns the result. */
export function checkFile(t, name, marked, renames?, unchanged?) {
  const { before, after } = sides(marked);
  const result = rewrite(t, { [name]: before }, renames, unchanged);
  t.equal(result.texts[name], after);
  return result;
}

export const REQUESTS = '«http_requests_total→es_http_requests_total»';
export const METHOD = '«method→es_http_method»';
export const CODE = '«code→es_http_code»';

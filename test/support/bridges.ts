import { relative } from 'node:path';
import { readDashboards, rewriteDashboards } from '../../codemods/dashboards';
import { metric, renamed, RENAMES, UNCHANGED } from './dashboards';
import { tempProject } from './project';

const doubled = (...keys) => ({ earlyKeys: new Map(keys.map((key) => [key, 'both'])) });
const KEYS = { method: 'es_http_method', code: 'es_http_code' };

/** Beyond those of the small service: names that stay, and metrics that went through `duplicate`. */
export const BRIDGED_RENAMES = [
  ...RENAMES,
  renamed(metric('es_jobs_total', 'counter', ['method', 'code']), 'es_jobs_total', KEYS),
  renamed(metric('es_mails_total', 'counter', ['method'], doubled('method')), 'es_mails_total', {
    method: KEYS.method,
  }),
  renamed(metric('orders', 'counter', ['method'], { ...doubled('method'), library: 'es-metrics' }), 'es_orders_total', {
    method: KEYS.method,
  }),
  renamed(metric('logins', 'counter', ['method', 'code'], doubled('method')), 'es_logins_total', KEYS),
];

/** Writes a series whose label is renamed. */
export const RECORDING = `groups:
  - name: api
    rules:
      - record: method:requests
        expr: sum by (job, method) (http_requests_total)
`;

/** Runs passes over a folder with these files. Each gives the files' texts after it. */
export function passesOver(t, files, renames = BRIDGED_RENAMES) {
  const project = tempProject(t, files);
  const texts = { ...files };
  return (mode) => {
    const result = rewriteDashboards(readDashboards(['.'], project.dir), renames, UNCHANGED, mode);
    for (const { original, text } of result.changes) {
      texts[relative(project.dir, original.path)] = text;
      project.write(relative(project.dir, original.path), text);
    }
    return { ...result, texts: { ...texts }, reasons: result.skipped.map(({ reason }) => reason) };
  };
}

/** Runs passes over a dashboard with these queries, each on a line of its own, beside the recording rule. */
export function passesOverQueries(t, queries, legendFormat?) {
  const lines = queries.map((expr) => JSON.stringify({ expr, legendFormat }));
  const pass = passesOver(t, { 'd.json': `{"panels":[{"targets":[${lines.join(',\n')}]}]}`, 'rules.yml': RECORDING });
  return (mode) => {
    const result = pass(mode);
    const targets = JSON.parse(result.texts['d.json']).panels[0].targets.map((target) => ({ ...target, reasons: [] }));
    for (const { file, line, reason } of result.skipped) if (file === 'd.json') targets[line - 1].reasons.push(reason);
    return { ...result, targets, queries: targets.map(({ expr }) => expr) };
  };
}

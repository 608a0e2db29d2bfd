import { run, tempProject } from './project';

/**
 * What Prometheus's engine gives for each query at each minute: a list of `{ labels, value }`, or `undefined` for an
 * error. promtool prints a result only where it is unexpected, so each query expects a series that does not exist.
 */
export function evaluate(t, series, queries, minutes) {
  const checks = queries.flatMap((expr) =>
    minutes.map((minute) => ({ expr, eval_time: `${minute}m`, exp_samples: [{ labels: 'none', value: 0 }] })),
  );
  const tests = [{ interval: '1m', input_series: series, promql_expr_test: checks }];
  const { dir } = tempProject(t, { 'test.yml': JSON.stringify({ tests }) });
  const { stdout, stderr } = run('promtool', ['test', 'rules', 'test.yml'], dir);
  const results = (stdout + stderr)
    .split(/^\s*expr: /m)
    .slice(1)
    .map(samplesIn);
  if (results.length !== checks.length) throw new Error(`promtool failed: ${(stdout + stderr).slice(0, 500)}`);
  return queries.map((_, index) => results.slice(index * minutes.length, (index + 1) * minutes.length));
}

function samplesIn(report) {
  const result = /got: (.*)/.exec(report)?.[1];
  if (result === undefined) return undefined;
  return [...result.matchAll(/\{(.*?)\} ([^,]+)/g)].map(([, labels, value]) => ({
    labels: [...labels.matchAll(/(\w+)="(.*?)"/g)].map(([, key, text]) => [key, text]),
    value: Number(value.replace('Inf', 'Infinity')),
  }));
}

/** A result as text to compare, without the metrics' names. */
export function spelled(samples, renamed = (label) => label) {
  const line = ({ labels, value }) => {
    const pairs = labels.filter(([key]) => key !== '__name__').map(([key, text]) => `${renamed(key)}=${text}`);
    return `{${pairs.sort()}} ${Math.abs(value) < 1e-9 ? 0 : value.toPrecision(8)}`;
  };
  return samples === undefined ? 'error' : samples.map(line).sort().join('; ');
}

import { namePattern, VARIABLE } from '../../search/grafana-variables';
import type { DocumentText } from '../documents/text';
import type { Queries } from '../promql/queries';

const GRAPHITE_PATH = /((?:[\w.*?$[\]-]|\{[^{}]*\})+)/dg;

/**
 * Lists a path such as `stats.timers.shop.*.mean` if it stops matching a metric. StatsD puts segments of its own
 * before a name, and may put a statistic after it.
 */
export function listGraphiteWildcards(target: DocumentText | undefined, { index, findings }: Queries): void {
  for (const path of target?.captures(GRAPHITE_PATH).filter(({ value }) => /[*?{[$]/.test(value)) ?? []) {
    const segments = path.value.split('.');
    const stretches = segments.flatMap((_, start) => [segments.slice(start), segments.slice(start, -1)]);
    const matches = stretches.flatMap((stretch) => {
      const pattern = stretch.some((segment) => /^[\w-]+$/.test(segment)) ? globPattern(stretch.join('.')) : undefined;
      return (pattern && index.matching(pattern, path.value, 'field')) ?? [];
    });
    const [longest] = matches;
    findings.use(longest?.metrics ?? [], path);
    if (longest?.problem !== undefined) findings.leave(path, longest.problem);
  }
}

/** In Graphite, a wildcard or a variable stays inside one segment. */
function globPattern(glob: string): RegExp | undefined {
  const source = glob
    .replace(VARIABLE, '*')
    .replace(/\{([^{}]*)\}/g, (_, choices: string) => `(${choices.replaceAll(',', '|')})`)
    .replace(/[.*?]/g, (mark) => (mark === '.' ? '\\.' : mark === '*' ? '[^.]*' : '[^.]'));
  return namePattern(source, true);
}

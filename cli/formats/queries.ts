import { printable } from '../../core/quote';
import type { MetricQueries, QueryList } from '../generate/queries';
import { formatJson } from '../layout';
import { paint } from '../terminal';

/** Each query under a comment in its own language, so that any part can be pasted as it is. */
export function formatQueries({ language, index, metrics }: QueryList): string {
  const comment = (text: string): string => `${language === 'esql' ? '//' : '#'} ${printable(text)}`;
  const body = (query: string | object): string =>
    typeof query === 'string'
      ? query.split('\n| ').map(printable).join('\n| ')
      : `GET ${printable(index ?? '')}/_search\n${formatJson(query, 2)}`;

  return metrics
    .flatMap((metric) => [
      paint('bold', comment(headline(metric))),
      ...metric.queries.map(({ title, query }) => `${paint('dim', comment(title))}\n${body(query)}`),
    ])
    .join('\n\n');
}

function headline({ name, kind, unit, description }: MetricQueries): string {
  return `${name} (${unit === '' ? kind : `${kind}, ${unit}`})${description === '' ? '' : `: ${description}`}`;
}

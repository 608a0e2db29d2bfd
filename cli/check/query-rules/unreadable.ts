import { quote } from '../../../core/quote';
import type { Query, QueryFinding } from './query';

/**
 * No rule can judge a query that does not parse, so one that names a declared metric is pointed out. That is only
 * advice, because the query may be in a dialect such as MetricsQL.
 */
export function unreadableQuery({ reading, set, text }: Query): QueryFinding[] {
  if (reading.expression !== undefined) return [];
  const names = reading.names.map(({ token }) => text.value.slice(token.start, token.end));
  const metric = names.find((name) => set.declared.find(name) !== undefined);
  if (metric === undefined) return [];
  const message = `The query on ${quote(metric)} was not checked, because it cannot be read as PromQL. Check its syntax.`;
  return [{ at: text, rule: 'unresolved', severity: 'advice', metric, message }];
}

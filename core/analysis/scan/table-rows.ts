// Lists the rows that a loop goes over, so that each can be a call context. `Object.entries({ a: 1, b: 2 })` has the rows
// `a: 1` and `b: 2`.

import type { Flow } from '../flow/flow';
import type { Value } from '../flow/graph';
import type { ts } from '../source/compiler';
import { type ResolvedExpressions, TableRow } from './call-context';
import { grows, type Loop, membersOf, writtenKeyOf } from './tables';

/** The part of a resolver that reads a table. */
interface TableResolver {
  readonly flow: Flow;
  made(table: ts.Expression): { readonly made: { value: Value; resolver: TableResolver }[]; readonly open: boolean };
  origins(expression: ts.Expression): ResolvedExpressions;
  elementsOf(array: Value): ResolvedExpressions;
  memberValue(member: ts.Node): ResolvedExpressions;
  keyOf(name: ts.PropertyName | undefined): string | undefined;
  untracked(): TableResolver;
}

/** None unless all the rows are written out. */
export function rowsOf({ table, gives }: Loop, context: TableResolver): TableRow[] | undefined {
  const { made, open } = context.made(table);
  const rows: TableRow[] = [];
  for (const { value, resolver } of made) {
    if (gives === undefined) {
      const elements = grows(value) ? undefined : resolver.elementsOf(value);
      if (elements === undefined || elements.open) return undefined;
      rows.push(...elements.origins.map((origin) => new TableRow('value', origin)));
      continue;
    }
    const members = membersOf(value);
    if (members === undefined) return undefined;
    for (const member of members) {
      const [origin, ...others] = resolver.memberValue(member).origins;
      const node = writtenKeyOf(member, value, context.flow);
      const writtenKey = node && resolver.untracked().origins(node).origins[0];
      rows.push(new TableRow(gives, others.length === 0 ? origin : undefined, resolver.keyOf(member.name), writtenKey));
    }
  }
  return open ? undefined : rows;
}

import { type Finding, isError } from './check/finding';
import { counted } from './layout';
import { paint } from './terminal';

/** A finding as the cells of a row. The rule shares the last cell, so that one long message pads no other. */
export function findingCells(finding: Finding): string[] {
  const { severity, message, rule } = finding;
  return [paint(isError(finding) ? 'red' : 'yellow', severity), `${message}  ${paint('dim', rule)}`];
}

/** The closing line of a check. `scope` says what was checked: `12 metrics`. */
export function verdictLine(findings: readonly Finding[], scope: string): string {
  const errors = findings.filter(isError).length;
  const advice = findings.length - errors;
  const counts = [errors === 0 ? '✔ No errors' : `✖ ${counted(errors, 'error')}`];
  if (advice > 0) counts.push(counted(advice, 'piece of advice', 'pieces of advice'));
  return `${paint('bold', paint(errors === 0 ? 'green' : 'red', counts.join(', ')))} ${paint('dim', `(${scope})`)}`;
}

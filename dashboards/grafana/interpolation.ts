/** A Grafana variable: `$name`, `${name}`, `${name:format}` or `[[name]]`. */
export const VARIABLE = /\$\w+|\$\{[^{}]*\}|\[\[\w+(?::\w+)?\]\]/g;

/** The names of the variables in a text. */
export function variablesIn(text: string): string[] {
  return (text.match(VARIABLE) ?? []).map((variable) => /\w+/.exec(variable)?.[0] ?? '');
}

export function hasVariable(text: string): boolean {
  return text.search(VARIABLE) >= 0;
}

export function withoutVariables(text: string): string {
  return text.replace(VARIABLE, '');
}

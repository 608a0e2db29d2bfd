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

/** A user's RE2 pattern as a JavaScript one, in which a variable matches anything. None if it has only variables. */
export function namePattern(pattern: string, anchored: boolean): RegExp | undefined {
  if (hasVariable(pattern) && !/[A-Za-z\d]/.test(withoutVariables(pattern))) return undefined;
  const source = pattern
    .replace(/^\(\?i\)/, '')
    .replaceAll('(?P<', '(?<')
    .replace(VARIABLE, '.*');
  try {
    return new RegExp(anchored ? `^(?:${source})$` : source, pattern.startsWith('(?i)') ? 'i' : '');
  } catch {
    return undefined;
  }
}

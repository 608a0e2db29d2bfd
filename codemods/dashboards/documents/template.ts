import { getOrInsert } from '../../../core/collections';
import type { DocumentText } from './text';

const STRING = /"(?:[^"\\\n]|\\.)*"|`[^`]*`|'[^'\n]*'/.source;
const RAW_BLOCK = /\{%[-+]?\s*raw\s*-?%\}(?<raw>[^]*?)\{%[-+]?\s*endraw\s*-?%\}/.source;
const COMMENT = /\{\{-?\s*\/\*[^]{0,9999}?\*\/\s*-?\}\}|\{#[\s-][^]{0,9999}?#\}/.source;
const STATEMENT = /\{%[^]{0,999}?%\}/.source;
/** An action that prints a string as it stands. This is how a template writes the braces of another one. */
const LITERAL = `\\{\\{-?\\s*(?:printf?\\s+)?(?<literal>${STRING})\\s*(?<quoted>\\|\\s*s?quote\\s*)?-?\\}\\}`;
const EXPRESSION = `\\{\\{(?!\\{)(?<code>(?:${STRING}|[^"'\`]){0,999}?)\\}\\}`;
const ACTION = new RegExp([RAW_BLOCK, COMMENT, STATEMENT, LITERAL, EXPRESSION].join('|'), 'dg');

const PRINTS_NOTHING = /^-?\s*(?:(?:if|else|end|range|with|define|block|fail|break|continue)\b|\$[\w, $]*:?=)/;
const PRINTS_LINES = /\|\s*n?indent\b|^-?\s*n?indent\b/;
/** Alone on a line, these print a part of the document rather than a part of a value. */
const MAY_PRINT_LINES = /\b(?:include|template|tpl|Files|comment|to_?(?:nice_)?(?:yaml|json))\b/i;

/**
 * A Go or Jinja template as it would be printed, as far as that can be known. Every branch is taken once, and an action
 * that prints a value becomes a variable as Grafana writes them. An edit of the result is applied to the template.
 *
 *     {{ if .on }}up{job="{{ .job }}"}{{ end }}   gives   up{job="$job_0"}
 */
export function rendered(template: DocumentText): DocumentText {
  const source = template.value;
  if (!/\{[{%]/.test(source)) return template;
  const output = new Output(source);
  let position = 0;
  for (const match of source.matchAll(ACTION)) {
    const [start, end] = [match.index, match.index + match[0].length];
    const { raw, literal } = match.indices?.groups ?? {};
    const { code, quoted } = match.groups ?? {};
    output.copy(position, start);
    if (raw !== undefined) output.copy(...raw);
    else if (literal !== undefined) output.copyString(...literal, quoted !== undefined);
    else if (code !== undefined && printsValue(code, standsAlone(source, start, end))) output.variable(start, end);
    position = end;
  }
  output.copy(position, source.length);
  return output.inside(template);
}

function printsValue(code: string, isAlone: boolean): boolean {
  return !PRINTS_NOTHING.test(code) && !PRINTS_LINES.test(code) && !(isAlone && MAY_PRINT_LINES.test(code));
}

function standsAlone(source: string, start: number, end: number): boolean {
  const [before, after] = [source.slice(Math.max(0, start - 200), start), source.slice(end, end + 200)];
  return /(?:^|[\r\n]|\}\})[ \t]*$/.test(before) && /^[ \t]*(?:$|[\r\n]|\{\{)/.test(after);
}

/** The printed text, with the stretch of the template that each of its characters comes from. */
class Output {
  private value = '';
  private readonly origins: { start: number; end: number; isQuoted?: boolean }[] = [];
  private readonly actions = new Map<string, string>();
  private readonly names = new Map<string, string>();

  constructor(private readonly source: string) {}

  copy(start: number, end: number): void {
    this.value += this.source.slice(start, end);
    for (let at = start; at < end; at++) this.origins.push({ start: at, end: at + 1 });
  }

  /** What is piped to `quote` gets its quotes and escapes back, so it is printed much as it is written. */
  copyString(start: number, end: number, keepsQuotes: boolean): void {
    const isRaw = this.source[start] === '`';
    if (keepsQuotes) this.put('"', start, start + 1);
    for (let at = start + 1; at < end - 1; at++) {
      const isEscape = !isRaw && !keepsQuotes && /^\\["\\]/.test(this.source.slice(at, at + 2));
      const from = isEscape ? at++ : at;
      const character = this.source.charAt(at);
      const needsEscape = isRaw && keepsQuotes && /["\\]/.test(character);
      this.put(needsEscape ? `\\${character}` : character, from, at + 1, !isRaw || keepsQuotes);
    }
    if (keepsQuotes) this.put('"', end - 1, end);
  }

  /** The variable is named after the action's words, since messages may show it. */
  variable(start: number, end: number): void {
    const action = this.source.slice(start, end);
    const name = getOrInsert(this.names, action, () => {
      let unused = `${action.match(/\w+/g)?.slice(0, 4).join('_') ?? ''}_${this.names.size}`;
      while (this.source.includes(unused) || this.actions.has(unused)) unused += '_';
      this.actions.set(unused, action);
      return unused;
    });
    // Braces would end a YAML scalar inside `{ … }`, so they are used only where a word follows.
    this.put(/\w/.test(this.source.charAt(end)) ? `\${${name}}` : `$${name}`, start, end);
  }

  inside(template: DocumentText): DocumentText {
    const { origins, actions } = this;
    return template.inner(this.value, {
      locate(start, end) {
        const [next, last] = [origins[start]?.start, origins[end - 1]?.end];
        return start < end ? [next ?? 0, last ?? 0] : [last ?? next ?? 0, last ?? next ?? 0];
      },
      escape: (text) =>
        text.replace(/\$\{(\w+)\}|\$(\w+)/g, (all, braced?: string, bare?: string) => {
          return actions.get(braced ?? bare ?? '') ?? all;
        }),
      canCopy: (start, end) =>
        origins.slice(start, end).every((origin, index, all) => {
          return origin.isQuoted !== true && origin.start <= (all[index - 1]?.end ?? origin.start);
        }),
    });
  }

  private put(text: string, start: number, end: number, isQuoted = false): void {
    this.value += text;
    for (let count = 0; count < text.length; count++) this.origins.push({ start, end, isQuoted });
  }
}

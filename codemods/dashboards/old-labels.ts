import type { Effect } from '../../core/files/place';
import { quote } from '../../core/quote';
import type { SeriesLabels } from '../search/labels';
import { isDistinctive } from '../search/mentions';
import { embeddedJson } from './documents/json';
import { DocumentText } from './documents/text';
import { type DocumentNode, Mapping } from './documents/tree';
import type { Findings } from './findings';

// A panel, a rule or a saved object can name a label in more places than any reader knows. So once its queries are
// rewritten, all the rest of it is searched for the old keys. With `depot` renamed, a plugin's `"groupBy": "depot"` is
// listed although no reader knows that option. This file therefore says only where a word is not a label.

/** A word with its dots, unless it is an escape such as `\b`, or a variable such as `$depot` or `${depot}`. */
const WORD = /\\[A-Za-z]|(?:\$\{|\[\[)\w+[}:\]]|([\w.$@-]*\w(?:\*(?![\w(*])|\.[*+])?)/dg;
/** The end of a pattern such as `dep*` or `dep.*`, which stands for each label that starts alike. */
const WILDCARD = /\.?\*$|\.\+$/;
/** What stands before a label in `$labels.depot`, `attributes.depot`, `.CommonLabels.depot` or a template's `.depot`. */
const PATH_TO_LABEL =
  /^.*(?<!resource\.|scope\.|external)(?:labels|attributes|fields|tags|grouping)\.|^(?:\$(?!external)\w*)?\./i;

/** Options that hold a product's own words, such as `"editorMode": "code"`, or the name of a variable or a rule. */
const SETTING =
  /^(?:type|kind|id|uid|format|unit|repeat|alert|record|receiver|language|operation|scheme|schema|scale)$|[a-z](?:Mode|Type|Id)$|^mode$/;
/** Options that hold text for people, in which only a template reads a label. */
const SHOWN = /^(?:title|description|summary|message|content|text|displayName|legendFormat|axisLabel|noValue)$|url$/i;
/** Mappings in which each value is such a text. */
const ALL_SHOWN = /^(?:annotations|labels)$/;
/** A name such as "Parcels by depot (north)", and a whole document inside a string. */
const PHRASE = /^\p{Lu}\p{Ll}+ [^=${}]*$|^\S+:\s[^]*\n/u;
const TEMPLATE = /(\{\{[^]*?\}\}|\$\{[^{}]*\}|\$labels\.\w+)/dg;
const CODE_SPAN = /`([\w.]+)`/dg;
/** Mappings whose keys can be labels. Elsewhere a key such as `type` or `mode` belongs to the file's format. */
const KEYED_BY_LABEL = /(?:labels?|match(?:_re)?|fields|byName|tags|dimensions|columns)$/i;

/** Lists each old label that no reader has dealt with, in the parts that were given to `findings.searchLater`. */
export function findOldLabels(findings: Findings): void {
  const isFollowed = findings.labelsFollowed();
  for (const [part, labels] of findings.toSearch) {
    const names = new Set(labels.names());
    if (names.size === 0) continue;
    const isOwnPart = (node: DocumentNode): boolean => node === part || !findings.toSearch.has(node);
    for (const { text, effect } of searchableTexts(part, isOwnPart)) {
      for (const found of labelsIn(text, names)) {
        if (!isFollowed(found.at)) report(found, labels, effect, findings);
      }
    }
  }
}

interface SearchableText {
  readonly text: DocumentText;
  readonly effect: Effect;
}

/** The keys and strings that may read a label, also in JSON inside strings. A bare text is a page of prose. */
function searchableTexts(part: DocumentNode, isOwnPart: (node: DocumentNode) => boolean): SearchableText[] {
  const found: SearchableText[] = [];
  const add = (texts: readonly DocumentText[], effect: Effect = 'breaks'): void => {
    for (const text of texts) found.push({ text, effect });
  };
  const addShown = (text: DocumentText): void => {
    const isMarkdown = /\.(?:mdx?|markdown)$/i.test(text.file.path);
    add(text.captures(TEMPLATE), isMarkdown ? 'mention' : 'breaks');
    add(text.captures(CODE_SPAN), 'mention');
  };
  const seen = new Set<DocumentNode>();

  function visit(node: DocumentNode, option: string): void {
    if (typeof node !== 'object' || seen.has(node) || !isOwnPart(node)) return;
    seen.add(node);
    if (Array.isArray(node)) {
      for (const item of node) visit(item, option);
    } else if (node instanceof Mapping) {
      for (const { key, value } of node.entries) {
        if (KEYED_BY_LABEL.test(option) || isDistinctive(key.value)) add([key]);
        // Grafana's overrides write an option as `{ "id": "unit", "value": "percent" }`.
        const inner = key.value === 'value' ? (node.string('id') ?? key.value) : key.value;
        if (ALL_SHOWN.test(option) && value instanceof DocumentText) addShown(value);
        else visit(value, inner);
      }
    } else if (node !== null) {
      const embedded = embeddedJson(node);
      if (embedded !== undefined) visit(embedded, option);
      else if (node === part || SHOWN.test(option) || PHRASE.test(node.value)) addShown(node);
      else if (!SETTING.test(option)) add([node]);
    }
  }

  visit(part, '');
  return found;
}

interface NamedLabel {
  readonly at: DocumentText;
  readonly label: string;
  /** What a pattern spells of the label's start. */
  readonly start?: string;
}

function labelsIn(text: DocumentText, names: ReadonlySet<string>): NamedLabel[] {
  return text.captures(WORD).flatMap((word) => {
    const offset = PATH_TO_LABEL.exec(word.value)?.[0].length ?? 0;
    const written = word.value.slice(offset).replace(/\.keyword$/, '');
    const start = written.replace(WILDCARD, '');
    const at = word.slice(offset, offset + start.length);
    if (start === written) return names.has(written) ? { at, label: written } : [];
    return [...names].flatMap((label) => (start !== '' && label.startsWith(start) ? { at, label, start } : []));
  });
}

function report({ at, label, start }: NamedLabel, labels: SeriesLabels, effect: Effect, findings: Findings): void {
  const carriers = labels.carriers(label);
  findings.useKeys(carriers);
  const renamed = carriers.find(({ to }) => to !== label);
  if (renamed === undefined || (start !== undefined && renamed.to.startsWith(start))) return;
  const remedy = `If it means the label of ${quote(renamed.owner)}, change it to ${quote(renamed.to)}`;
  findings.list(at, `The old label ${quote(label)} is still named here. ${remedy}.`, effect);
}

import { applyEdits, type Edit } from '../../../core/files/edits';
import type { ElasticLanguage } from './edits';

/** A call that holds no other, and the field that it starts with. */
const CALL = /\b\w+\(\s*(?:'[^']*'|"[^"]*"|[\w.@-]+)(?:[^()'"]|'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*")*\)/g;
const FIELD = /^\w+\(\s*['"]?([^'",\s)]+)/;

/** How the results for the new field and the old are joined. In a formula, whatever meets a null is null. */
const ADDED = '(defaults(NEW, 0) + defaults(OLD, 0))';
const NEW_FIRST = 'defaults(NEW, OLD)';
const FORMS = new Map([
  ['sum', ADDED],
  ['count', ADDED],
  ['max', 'pick_max(defaults(NEW, OLD), defaults(OLD, NEW))'],
  ['min', 'pick_min(defaults(NEW, OLD), defaults(OLD, NEW))'],
]);
const BRIDGES = [...new Set([...FORMS.values(), NEW_FIRST])].map((form) => {
  const tokens = form.match(/\w+|\S/g) ?? [];
  const patterns = tokens.map((token) => (/NEW|OLD/.test(token) ? `(${CALL.source})` : token.replace(/\W/, '\\$&')));
  return new RegExp(patterns.join('\\s*'), 'dg');
});

/** A Lens formula aggregates each field apart: `sum(old)` becomes `(defaults(sum(new), 0) + defaults(sum(old), 0))`. */
export const FORMULA: ElasticLanguage = {
  bridge({ value }, renames) {
    const edits: Edit[] = [];
    const left = new Set(renames);
    for (const { 0: old, index: start } of value.matchAll(CALL)) {
      const end = start + old.length;
      const inside = renames.filter((rename) => rename.start > start && rename.start < end);
      if (!inside.some(({ isMetric }) => isMetric)) continue;
      for (const rename of inside) left.delete(rename);

      const current = applyEdits(
        old,
        inside.map((edit) => ({ ...edit, start: edit.start - start, end: edit.end - start })),
      );
      const form = FORMS.get(old.slice(0, old.indexOf('('))) ?? NEW_FIRST;
      const [before = '', after = ''] = form.split(/NEW(.*)/);
      const rest = after.replace(/NEW|OLD/g, (half) => (half === 'NEW' ? current : old));
      edits.push({ start, end: start, text: before }, { start: end, end, text: rest });
    }
    return left.size === 0
      ? edits
      : 'a filter in the formula is on a renamed attribute of a metric that keeps its name';
  },

  find({ value }, isOld) {
    const found = BRIDGES.flatMap((pattern) => [...value.matchAll(pattern)]).flatMap((match) => {
      const [current = '', old = ''] = match.slice(1, 3).map((call) => FIELD.exec(call)?.[1]);
      const kept = match.indices?.[1];
      return kept && isOld(old, current) ? [{ start: match.index, end: match.index + match[0].length, kept }] : [];
    });
    // The shortest form is also a part of longer ones.
    return found.filter((one) => !found.some(({ start, end }) => start < one.start && end > one.end));
  },
};

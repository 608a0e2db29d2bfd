import { checkAttributeName } from '../../core/convention/attribute-name';
import { quote } from '../../core/quote';
import { pluralOf, singularOf } from '../../core/naming/plurality';
import { checkMetrics, createRule } from '../rule';
import { suggesting } from '../suggestions/edits';
import { renameAttribute } from '../suggestions/rename-attribute';
import { calledName, isCall, pathOf, type TracedValue } from '../tracing/nodes';
import type { Tracer } from '../tracing/model';

export default createRule({
  meta: {
    type: 'suggestion',
    docs: { description: 'Require a plural name for a list, and a singular name for one value', recommended: false },
    hasSuggestions: true,
    schema: [],
    messages: {
      list: 'Attribute {{key}} holds a list, but its name is singular. Use {{better}}.',
      single: 'Attribute {{key}} holds one value, but its name is plural. Use {{better}}.',
      rename: 'Rename the attribute to {{better}}. Dashboards and alerts must follow.',
    },
  },
  create(context) {
    return checkMetrics(context, (file, report) => {
      const { tracer, convention } = file;
      for (const attribute of file.attributes) {
        const { key, node, value, role, instrument } = attribute;
        const messageId = role === 'recorded' && value ? pluralityOf(tracer, value) : undefined;
        if (messageId === undefined) continue;
        const better = key.replace(/[a-z]+$/, (word) => (messageId === 'list' ? pluralOf : singularOf)(word) ?? word);
        // Other keys need more than this rule can mend, or are fixed by the convention or the allow list.
        const isValid = (name: string): boolean =>
          checkAttributeName(name, convention, instrument.name).status === 'valid';
        if (better === key || !isValid(key) || !isValid(better)) continue;

        const data = { key: quote(key), better: quote(better) };
        const suggest = suggesting({ messageId: 'rename', data }, renameAttribute(file, attribute, better));
        report(key, { node, messageId, data, suggest });
      }
    });
  },
});

function pluralityOf(tracer: Tracer, value: TracedValue): 'list' | 'single' | undefined {
  const sources = tracer.sources(value);
  const always = (test: (source: TracedValue) => boolean): boolean => sources.length > 0 && sources.every(test);
  if (always(isList) || tracer.types?.is(value, 'list')) return 'list';
  // A number under a plural name is a count, and a string may be a list that was joined.
  if (sources.some((source) => isJoined(tracer, source))) return undefined;
  return always(isText) || tracer.types?.is(value, 'string') ? 'single' : undefined;
}

function isList(source: TracedValue): boolean {
  if (source.type === 'ArrayExpression') return true;
  return isCall(source) && /^(?:Object\.(?:keys|values)|Array\.from)$|\.split$/.test(pathOf(source.callee));
}

function isText(source: TracedValue): boolean {
  return source.type === 'Literal' && typeof source.value === 'string';
}

/** Or a count that was turned into a string. */
function isJoined(tracer: Tracer, source: TracedValue): boolean {
  if (isCall(source)) return ['join', 'String', 'stringify', 'toString'].includes(calledName(source) ?? '');
  return source.type === 'TemplateLiteral' || /[,|]|^\d/.test(tracer.text(source) ?? '');
}

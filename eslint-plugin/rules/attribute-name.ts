import { checkAttributeName, isDeniedAttribute } from '../../core/convention/attribute-name';
import { quote } from '../../core/quote';
import { spellsOutKey } from '../metrics/keys';
import { isMadeElsewhere } from '../metrics/out-of-sight';
import { checkMetrics, createRule } from '../rule';
import { suggesting } from '../suggestions/edits';
import { newKeyFor } from '../suggestions/new-keys';
import { renameAttribute } from '../suggestions/rename-attribute';
import { adaptedKeysIn } from '../project-search';

export default createRule({
  meta: {
    type: 'problem',
    docs: { description: 'Require attribute names that the naming convention accepts', recommended: true },
    hasSuggestions: true,
    schema: [],
    messages: {
      invalid: '{{cause}} Use {{key}}.',
      deniedLegacy: '{{cause}} It cannot be sent as an old name either: take it out of "legacy".',
      rename: 'Rename the attribute to {{key}}. Dashboards and alerts must follow.',
    },
  },
  create(context) {
    return checkMetrics(context, (file, report) => {
      const { convention } = file;
      const adapted = adaptedKeysIn(context.sourceCode.text, convention);
      for (const attribute of file.attributes) {
        const { key, node, role, instrument } = attribute;
        if (role === 'legacy' ? !isDeniedAttribute(key) : !spellsOutKey(attribute)) continue;
        const verdict = checkAttributeName(key, convention, instrument.name);
        if (verdict.status !== 'invalid') continue;

        const { cause } = verdict.problem;
        if (role === 'legacy') {
          report(key, { node, messageId: 'deniedLegacy', data: { cause } });
          continue;
        }
        if (adapted.has(key) || (isMadeElsewhere(file, instrument) && file.survey().adaptedKeys.has(key))) continue;
        const better = newKeyFor(file, attribute);
        const data = { cause, key: quote(better) };
        const suggest = suggesting({ messageId: 'rename', data }, renameAttribute(file, attribute, better));
        report(key, { node, messageId: 'invalid', data, suggest });
      }
    });
  },
});

import { quote } from '../../core/quote';
import { unboundedByKey, unboundedByValue } from '../checks/cardinality';
import { spellsOutKey } from '../metrics/keys';
import { checkMetrics, createRule, excerpt } from '../rule';
import { localOr } from '../tracing/nodes';

export default createRule({
  meta: {
    type: 'problem',
    docs: { description: 'Disallow attributes with no end of values, such as ids and raw URLs', recommended: true },
    schema: [],
    messages: {
      byKey:
        'Attribute {{key}} holds {{holds}}, and each new value makes a new series. ' +
        'Record something with few values, and leave this to logs or traces.',
      byValue:
        '{{code}} is {{holds}}, and each new value of {{key}} makes a new series. ' +
        'Record something with few values, and leave this to logs or traces.',
    },
  },
  create(context) {
    return checkMetrics(context, ({ attributes, convention, tracer }, report) => {
      for (const attribute of attributes) {
        const { key, node, value } = attribute;
        const holds = unboundedByKey(key, convention.root);
        if (holds !== undefined) {
          if (spellsOutKey(attribute)) report(key, { node, messageId: 'byKey', data: { key: quote(key), holds } });
          continue;
        }
        const unbounded = value && unboundedByValue(tracer, value);
        if (value === undefined || unbounded === undefined || attribute.role === 'declared') continue;
        const place = localOr(value, node);
        const code = excerpt(context.sourceCode, localOr(unbounded.value, place));
        report(key, { node: place, messageId: 'byValue', data: { code, key: quote(key), holds: unbounded.holds } });
      }
    });
  },
});

import { checkAttributeName } from '../../core/convention/attribute-name';
import { checkMetricName } from '../../core/convention/metric-name';
import { checkDeclaredName } from '../../core/convention/prefix';
import type { Verdict } from '../../core/convention/problem';
import { spellsOutKey } from '../metrics/keys';
import { rootedName } from '../metrics/out-of-sight';
import { checkMetrics, createRule } from '../rule';
import type { EsNode } from '../tracing/nodes';

export default createRule({
  meta: {
    type: 'suggestion',
    docs: { description: 'Disallow names that only the skip list lets through', recommended: false },
    schema: [],
    messages: {
      skipListed: '{{cause}} Only the skip list lets it through: rename it with "es-metrics migrate".',
      legacy:
        '{{cause}} It is still sent as an old name: once no dashboard needs it, run "es-metrics migrate --step remove".',
    },
  },
  create(context) {
    return checkMetrics(context, (file, report) => {
      const { metrics, legacyNames, attributes, convention } = file;
      const check = (verdict: Verdict, node: EsNode, messageId: 'skipListed' | 'legacy'): void => {
        if (verdict.status !== 'skip-listed') return;
        const { cause } = verdict.problem;
        report(cause, { node, messageId, data: { cause } });
      };
      for (const metric of metrics) check(checkDeclaredName(rootedName(file, metric)), metric.name.node, 'skipListed');
      for (const { text, node } of legacyNames) check(checkMetricName(text, convention), node, 'legacy');
      for (const attribute of attributes) {
        const { key, node, role, instrument } = attribute;
        if (role !== 'legacy' && !spellsOutKey(attribute)) continue;
        check(checkAttributeName(key, convention, instrument.name), node, role === 'legacy' ? role : 'skipListed');
      }
    });
  },
});

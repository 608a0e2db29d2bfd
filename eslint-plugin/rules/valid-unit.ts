import { quote } from '../../core/quote';
import { isMistakenForBytes, isUcum, suggestUnit } from '../checks/ucum';
import { valuesAt } from '../metrics/places';
import { checkMetrics, createRule } from '../rule';
import { allOrNone, editableText, replaceContent, suggesting } from '../suggestions/edits';
import { localOr } from '../tracing/nodes';

export default createRule({
  meta: {
    type: 'suggestion',
    docs: { description: 'Require units in UCUM, such as `By` for bytes', recommended: false },
    hasSuggestions: true,
    schema: [],
    messages: {
      invalid: '{{unit}} is not a UCUM unit. Use {{better}}.',
      notBytes: '{{unit}} does not mean bytes in UCUM, where "B" is the bel and "b" the barn. Use {{better}}.',
      replace: 'Change the unit to {{better}}.',
    },
  },
  create(context) {
    return checkMetrics(context, ({ declarations, tracer }, report) => {
      const uses = declarations.flatMap(({ call, shape }) =>
        valuesAt(tracer, call, shape.unit).map((value) => ({ value, sink: localOr(value, call) })),
      );
      const sinks = new Set(uses.map(({ sink }) => sink));
      for (const { value, sink } of uses) {
        for (const source of tracer.sources(value)) {
          const unit = tracer.text(source);
          if (unit === undefined || unit === '' || (isUcum(unit) && !isMistakenForBytes(unit))) continue;
          const better = suggestUnit(unit);
          const written = editableText(tracer, source, sinks);
          const edits = allOrNone([written && better ? replaceContent(written, better) : undefined]);
          const data = {
            unit: quote(unit),
            better: better ? quote(better) : 'a code such as "s", "By", "1" or "{request}"',
          };
          const messageId = isUcum(unit) ? 'notBytes' : 'invalid';
          report(unit, {
            node: localOr(source, sink),
            messageId,
            data,
            suggest: suggesting({ messageId: 'replace', data }, edits),
          });
        }
      }
    });
  },
});

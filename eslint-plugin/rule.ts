// Makes an ESLint rule of a shared rule: it adds the place of each report, and the edits of its suggestion.

import { dirname, resolve } from 'node:path';
import type { TSESLint } from '@typescript-eslint/utils';
import { getOrInsert } from '../core/collections';
import { isTestFile } from '../core/files/test-files';
import { relativePath } from '../core/files/text-file';
import { quote } from '../core/quote';
import { MetricIndex } from '../core/rules/metric-index';
import type { MetricRule, Violation } from '../core/rules/model';
import { configurationOf } from './configuration';
import { analyse } from './metrics/analyse';
import { coexistenceOf } from './metrics/coexistence';
import type { AttributeMention, FileMetrics } from './metrics/model';
import { valuesAt } from './metrics/places';
import { type LintedAttribute, type LintedRecord, recordsOf } from './metrics/records';
import { allOrNone, editableText, type RangeEdit, replaceContent } from './suggestions/edits';
import { renameAttribute } from './suggestions/rename-attribute';
import { renameMetric } from './suggestions/rename-metric';
import { type EsNode, localOr } from './tracing/nodes';

const MESSAGES = {
  violation: '{{cause}} {{remedy}}',
  renameMetric: 'Rename the metric to {{replacement}}. Dashboards and alerts must follow.',
  renameAttribute: 'Rename the attribute to {{replacement}}. Dashboards and alerts must follow.',
  changeUnit: 'Change the unit to {{replacement}}.',
  brokenConfiguration: '{{error}} Metrics are not checked until this is fixed.',
};

type MessageId = keyof typeof MESSAGES;
type RuleContext = Readonly<TSESLint.RuleContext<MessageId, []>>;

interface LintedFile {
  readonly file: FileMetrics;
  readonly records: readonly LintedRecord[];
}

/** What the rules share while one file is linted. The first rule to start makes it, and the first to finish drops it. */
const analyses = new WeakMap<object, LintedFile | undefined>();

export function toEslintRule(rule: MetricRule): TSESLint.RuleModule<MessageId, [], { recommended: boolean }> {
  const { type, description, config, hasSuggestions } = rule;
  const docs = { description, recommended: config === 'recommended' };
  return {
    meta: { type, docs, ...(hasSuggestions && { hasSuggestions }), schema: [], messages: MESSAGES },
    create: (context) => ({
      Program() {
        const linted = getOrInsert(analyses, context.sourceCode, () => analyseFile(context));
        if (linted !== undefined) reportViolations(rule, linted, context);
      },
      'Program:exit'() {
        analyses.delete(context.sourceCode);
      },
    }),
  };
}

function analyseFile(context: RuleContext): LintedFile | undefined {
  const path = resolve(context.cwd, context.filename);
  // No backend gets what a test declares, and a migration leaves it alone.
  if (isTestFile(relativePath(path, context.cwd))) return undefined;
  const { convention, error, text } = configurationOf(dirname(path));
  const file = analyse(context.sourceCode, convention, context.cwd);
  if (error === undefined) return file && { file, records: recordsOf(file) };

  // A file without metrics gets no message, unless the broken file has `wrappers`, which might have found some.
  if (file !== undefined || text.includes('"call"')) {
    const sentence = error.endsWith('.') || error.endsWith('?') ? error : `${error}.`;
    context.report({ loc: { line: 1, column: 0 }, messageId: 'brokenConfiguration', data: { error: sentence } });
  }
  return undefined;
}

function reportViolations(rule: MetricRule, { file, records }: LintedFile, context: RuleContext): void {
  const earlier = new MetricIndex<LintedRecord>((a, b) =>
    a.metric && b.metric ? coexistenceOf(file.tracer, a.metric, b.metric) : 'possible',
  );
  // A constant that many calls use is one piece of text, and gets one report.
  const reported = new Set<string>();
  for (const record of records) {
    for (const violation of rule.check(record, earlier)) {
      const { severity, subject, attribute, cause, remedy } = violation;
      const node = severity === 'possible' ? undefined : nodeOf(violation, record);
      const identity = JSON.stringify([
        node?.range,
        attribute?.key ?? (subject === 'declaration' ? cause : record.metric?.name.text),
      ]);
      if (node === undefined || reported.has(identity)) continue;
      reported.add(identity);
      context.report({
        node,
        messageId: 'violation',
        data: { cause, remedy },
        suggest: suggest(violation, record, file),
      });
    }
    earlier.add(record);
  }
}

function nodeOf(violation: Violation, record: LintedRecord): EsNode | undefined {
  const { subject } = violation;
  if (subject === 'declaration') return record.metric?.name.use;
  if (subject !== 'key' && subject !== 'value') return record.nodes[subject];
  const { node, value } = mentionOf(violation);
  return subject === 'value' && value ? localOr(value, node) : node;
}

/** A rule hands back the very attribute that it was given. */
function mentionOf({ attribute }: Violation): AttributeMention {
  return (attribute as LintedAttribute).mention;
}

/** One suggestion, or none where no safe edit was found. */
function suggest(
  violation: Violation,
  { metric, unitSource }: LintedRecord,
  file: FileMetrics,
): TSESLint.SuggestionReportDescriptor<MessageId>[] {
  const { subject, replacement } = violation;
  if (replacement === undefined) return [];
  const offer = (messageId: MessageId, edits: readonly RangeEdit[] | undefined): ReturnType<typeof suggest> => {
    if (edits === undefined) return [];
    const fix: TSESLint.ReportFixFunction = (fixer) =>
      edits.map(({ range, text }) => fixer.replaceTextRange(range, text));
    return [{ messageId, data: { replacement: quote(replacement) }, fix }];
  };
  if (subject === 'key') return offer('renameAttribute', renameAttribute(file, mentionOf(violation), replacement));
  if (subject === 'name') return offer('renameMetric', metric && renameMetric(file, metric).edits);

  // A constant can change if it serves as nothing but a unit.
  const uses = [...file.declarations.keys()].flatMap(({ call, shape }) =>
    valuesAt(file.tracer, call, shape.unit).map((value) => localOr(value, call)),
  );
  const written = editableText(file.tracer, unitSource, new Set(uses));
  return offer('changeUnit', allOrNone([written && replaceContent(written, replacement)]));
}

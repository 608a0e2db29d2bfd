import { dirname, resolve } from 'node:path';
import type { TSESLint } from '@typescript-eslint/utils';
import { getOrInsert } from '../core/collections';
import { quote } from '../core/quote';
import { isTestFile } from '../core/files/test-files';
import { relativePath } from '../core/files/text-file';
import { configurationOf } from './configuration';
import { analyse } from './metrics/analyse';
import type { FileMetrics } from './metrics/model';
import type { EsNode } from './tracing/nodes';

interface Docs {
  /** Whether `configs.recommended` turns the rule on. `configs.strict` turns on all. */
  readonly recommended: boolean;
}

export type LintRule<MessageId extends string> = TSESLint.RuleModule<MessageId, [], Docs>;
type RuleContext<MessageId extends string> = Readonly<TSESLint.RuleContext<MessageId, []>>;

/** Reports a finding, unless the same text has been reported for the same subject already. */
export type ReportOnce<MessageId extends string> = (
  subject: string,
  finding: TSESLint.ReportDescriptor<MessageId> & { readonly node: EsNode },
) => void;

/** What the rules share while one file is linted: made by the first to start, and dropped by the first to finish. */
const analyses = new WeakMap<object, FileMetrics | undefined>();

/** Adds the message that any rule may have to give. */
export function createRule<MessageId extends string>(
  rule: Omit<LintRule<MessageId>, 'defaultOptions'>,
): LintRule<MessageId | 'brokenConfiguration'> {
  const brokenConfiguration = '{{error}} Metrics are not checked until this is mended.';
  const messages = { ...rule.meta.messages, brokenConfiguration };
  return { ...rule, meta: { ...rule.meta, messages } };
}

/** The listeners of a rule that looks at a file's metrics. `check` is not called for a file that has none. */
export function checkMetrics<MessageId extends string>(
  context: RuleContext<MessageId>,
  check: (file: FileMetrics, report: ReportOnce<MessageId>) => void,
): TSESLint.RuleListener {
  const { sourceCode } = context;
  return {
    Program() {
      const file = getOrInsert(analyses, sourceCode, () => analyseFile(context));
      if (file !== undefined) check(file, reportingOnce(context));
    },
    'Program:exit'() {
      analyses.delete(sourceCode);
    },
  };
}

function analyseFile(context: RuleContext<string>): FileMetrics | undefined {
  const path = resolve(context.cwd, context.filename);
  // No backend gets what a test declares, and a migration leaves it alone.
  if (isTestFile(relativePath(path, context.cwd))) return undefined;
  const { convention, error, text } = configurationOf(dirname(path));
  const file = analyse(context.sourceCode, convention, context.cwd);
  if (error === undefined) return file;

  // Files without metrics are spared the message, unless it takes the file's `wrappers` to tell which those are.
  if (file !== undefined || text.includes('"call"')) {
    const sentence = error.endsWith('.') || error.endsWith('?') ? error : `${error}.`;
    context.report({ loc: { line: 1, column: 0 }, messageId: 'brokenConfiguration', data: { error: sentence } });
  }
  return undefined;
}

/** A constant that many calls use is one piece of text, and gets one report. */
function reportingOnce<MessageId extends string>(context: RuleContext<MessageId>): ReportOnce<MessageId> {
  const reported = new Set<string>();
  return (subject, finding) => {
    const identity = `${finding.node.range.join('-')} ${subject}`;
    if (!reported.has(identity)) context.report(finding);
    reported.add(identity);
  };
}

const LONGEST_EXCERPT = 60;

/** Code as it appears in a message: in quotes, on one line, cut short. */
export function excerpt(sourceCode: Readonly<TSESLint.SourceCode>, node: EsNode): string {
  const code = sourceCode.getText(node).replace(/\s+/g, ' ');
  return quote(code.length > LONGEST_EXCERPT ? `${code.slice(0, LONGEST_EXCERPT)}…` : code);
}

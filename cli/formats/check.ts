import { resolve } from 'node:path';
import { groupBy } from '../../core/collections';
import { describePlace, isError, type PlacedFinding } from '../check/finding';
import { relativePath } from '../../core/files/text-file';
import { printable } from '../../core/quote';
import { findingCells, verdictLine } from '../findings';
import { columns, counted, formatJson } from '../layout';
import { paint } from '../terminal';
import { toSarif } from './sarif';

export interface CheckResult {
  readonly findings: readonly PlacedFinding[];
  /** How many names, and how many source files, were checked. */
  readonly metrics: number;
  readonly files: number;
}

export const CHECK_FORMATS = {
  text: formatText,
  json: formatCheckJson,
  github: formatAnnotations,
  sarif: ({ findings }: CheckResult): string => formatJson(toSarif(findings.map(fromWorkspace)), 2),
};

function formatText(result: CheckResult): string {
  const paragraphs = [...groupBy(result.findings, ({ file }) => file).values()].map((findings) =>
    columns(findings.map((finding) => [paint('cyan', describePlace(finding)), ...findingCells(finding)])).join('\n'),
  );
  return [...paragraphs, verdictLine(result.findings, scopeOf(result))].join('\n\n');
}

function formatCheckJson({ findings, metrics, files }: CheckResult): string {
  const errors = findings.filter(isError).length;
  return formatJson({ findings, summary: { errors, advice: findings.length - errors, metrics, files } }, 2);
}

/** Workflow commands, which GitHub Actions shows on the lines of a pull request. */
function formatAnnotations(result: CheckResult): string {
  const lines = result.findings.map(fromWorkspace).map((finding) => {
    const { file, line, rule, message } = finding;
    const properties = `file=${escapeProperty(file)},line=${line},title=es-metrics/${rule}`;
    return `::${isError(finding) ? 'error' : 'warning'} ${properties}::${message.replaceAll('%', '%25')}`;
  });
  return [...lines, verdictLine(result.findings, scopeOf(result))].join('\n');
}

function escapeProperty(text: string): string {
  return printable(text.replace(/[%\r\n:,]/g, encodeURIComponent));
}

/** GitHub wants paths from the root of the repository, whichever folder a step runs in. */
function fromWorkspace(finding: PlacedFinding): PlacedFinding {
  const workspace = process.env.GITHUB_WORKSPACE;
  const file = workspace ? relativePath(resolve(finding.file), workspace) : finding.file;
  return file.startsWith('../') ? finding : { ...finding, file };
}

function scopeOf({ metrics, files }: CheckResult): string {
  return `${counted(metrics, 'metric')} in ${counted(files, 'file')}`;
}

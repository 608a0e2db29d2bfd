import type { Command } from 'commander';
import { isError } from '../check/finding';
import { CHECK_FORMATS } from '../formats/check';
import { formatOption, parseRules, repeated } from './options';
import { sourceCommand, type SourceFlags } from './project';
import { print, printVerbatim, progress } from '../terminal';

interface CheckFlags extends SourceFlags {
  readonly baseline?: string;
  readonly dashboards?: readonly string[];
  readonly enforce?: readonly string[];
  readonly ignore?: readonly string[];
  readonly format: keyof typeof CHECK_FORMATS;
}

const EXAMPLES = `
An error makes it exit 1; advice does not.

Examples:
  $ es-metrics check
  $ es-metrics check src --baseline metrics.json --dashboards grafana --format github`;

export function addCheckCommand(program: Command): void {
  sourceCommand(program, 'check')
    .summary('hold a whole project to the convention')
    .description(
      'Find invalid and clashing names, queries that do not fit the code, and changes that break a saved catalog.',
    )
    .option('--baseline <catalog>', 'fail on what is removed or changed since this JSON catalog')
    .option(
      '--dashboards <path>',
      'check the dashboards and alert rules in this file or folder against the code (repeatable)',
      repeated,
    )
    .option('--enforce <rule>', 'run a rule even if it is opt-in, and fail on its findings (repeatable)', parseRules)
    .option('--ignore <rule>', 'leave out the findings of a rule (repeatable)', parseRules)
    .addOption(formatOption('text', 'json', 'github', 'sarif'))
    .addHelpText('after', EXAMPLES)
    .action(check);
}

async function check(paths: string[], options: CheckFlags): Promise<void> {
  const { readBaseline } = await import('../check/baseline.js');
  const { readDashboards, withoutOwnCode } = await import('../../codemods/dashboards/index.js');
  const cwd = process.cwd();
  const baseline = options.baseline === undefined ? undefined : readBaseline(options.baseline, cwd);
  const given = options.dashboards && readDashboards(options.dashboards, cwd);
  const { Codebase } = await import('../../codemods/migrate/codebase.js');
  const codebase = new Codebase(paths, { exclude: options.exclude, onProgress: progress('Scanning') });
  const { scan } = codebase;

  const { checkProject } = await import('../check/index.js');
  const { renamesInUse } = await import('../check/renamed-at-export.js');
  const { planMigration } = await import('../../codemods/migrate/index.js');
  const dashboards = given && withoutOwnCode(given, scan.metrics);
  const all = checkProject(scan, {
    cwd,
    baseline,
    dashboards,
    enforced: options.enforce,
    renames: renamesInUse(codebase.project),
    plan: () => planMigration(codebase, dashboards),
    rewriter: () => codebase.rewriter,
  });
  const findings = all.filter(({ rule }) => !options.ignore?.includes(rule));
  const metrics = new Set(scan.metrics.map(({ name }) => name)).size;
  const printer = options.format === 'github' ? printVerbatim : print;
  printer(CHECK_FORMATS[options.format]({ findings, metrics, files: scan.files.length }));
  if (findings.some(isError)) process.exitCode = 1;
}

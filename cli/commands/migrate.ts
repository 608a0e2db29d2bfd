import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../../core/input-error';
import { printable } from '../../core/quote';
import { type Part, PARTS, type Step, STEPS } from '../../codemods/model';
import { formatOption, repeated } from './options';
import { sourceCommand, type SourceFlags } from './project';
import { note, print, printVerbatim, progress } from '../terminal';

interface MigrateOptions extends SourceFlags {
  readonly write?: true;
  readonly dashboards?: string[];
  readonly plan?: string;
  readonly savePlan?: string;
  readonly step?: Step;
  readonly only?: Part;
  readonly adapt?: true;
  readonly typeCheck: boolean;
  readonly bridge?: true;
  readonly renameStandard?: true;
  readonly prefix?: string[];
  readonly format: 'text' | 'json';
}

const EXAMPLES = `
Examples:
  $ es-metrics migrate src --dashboards grafana            # show the diff
  $ es-metrics migrate src --dashboards grafana --write    # change everything at once
  $ es-metrics migrate src --dashboards grafana --save-plan plan.json
  $ es-metrics migrate src --dashboards grafana --plan plan.json --step duplicate --write
  $ es-metrics migrate src --dashboards grafana --plan plan.json --only queries --write`;

const ONLY_NOTES: Readonly<Record<Part, string>> = {
  code: 'No query was changed. Queries that read old names work only while the registry has the plan as its "renames" option, and "oldNames" is not false.',
  queries:
    'No code was changed. Deploy these queries once the service sends the new names, as it does when the registry has the plan as its "renames" option.',
};

export function addMigrateCommand(program: Command): void {
  sourceCommand(program, 'migrate')
    .description('rename metrics and attributes, in the code and in the dashboards that read them')
    .option('--write', 'change the files; without it, a diff is printed')
    .option(
      '--dashboards <path>',
      'dashboards, alert rules and other files that read the metrics; may be repeated',
      repeated,
    )
    .option('--adapt', 'rename every label, and translate at run time the uses that cannot be edited')
    .option('--bridge', 'make queries read the old series and the new, so that graphs keep their past')
    .option('--no-type-check', 'do not compile the edits; by default, a rename that would not compile is left out')
    .addOption(
      new Option('--rename-standard', "also rename the metrics of OpenTelemetry's semantic conventions").conflicts(
        'plan',
      ),
    )
    .option('--prefix <value>', 'a value that the code puts before its names at run time; may be repeated', repeated)
    .option('--plan <file>', 'follow a saved plan')
    .option('--save-plan <file>', 'save the plan, to edit it or to follow it in steps')
    .addOption(new Option('--step <step>', 'take one step of a saved plan').choices(STEPS))
    .addOption(
      new Option('--only <part>', 'follow a saved plan in the code alone, or in the queries alone').choices(PARTS),
    )
    .addOption(formatOption('text', 'json'))
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(paths: string[], options: MigrateOptions): Promise<void> {
  requirePlan(options);
  const { migrateProject } = await import('../../codemods/migrate/run.js');
  const { afterChanges } = await import('../../codemods/migrate/report.js');
  const { formatDiff, formatMigration, migrationJson } = await import('../formats/migration.js');
  const { savePlan, step, only, write = false } = options;

  const { migration, scan, save } = migrateProject(paths, {
    ...options,
    prefixes: options.prefix,
    savePlan: savePlan === undefined ? undefined : resolve(savePlan),
    onProgress: progress('Reading'),
    onTypeCheck: progress('Type-checking'),
  });
  withoutInterruption(() => save(write));
  const { skipped, changes } = migration;
  const shown = write ? { ...migration, skipped: afterChanges(skipped, changes, process.cwd()) } : migration;
  if (options.format === 'text' && !write && changes.length > 0) printVerbatim(`${formatDiff(migration)}\n`);
  print(options.format === 'json' ? migrationJson(shown) : formatMigration(shown, scan, write, only));
  if (savePlan !== undefined) note(`Saved the plan to ${printable(savePlan)}.`);
  if (options.bridge && migration.queries > 0 && (savePlan ?? options.plan) === undefined) {
    const remedy = write ? 'Save it from the commit before this change' : 'Save it';
    note(`Taking the bridges out later needs the plan. ${remedy}, with --save-plan FILE.`);
  }
  if (only !== undefined) {
    if (changes.length > 0) note(ONLY_NOTES[only]);
  } else if (options.dashboards === undefined && step === 'duplicate') {
    note('No --dashboards were given, so every old name counts as in use.');
  } else if (options.dashboards === undefined && step !== 'remove' && migration.renames.length > 0) {
    note('No dashboard was looked at. Add --dashboards PATH to rewrite the queries that read these metrics.');
  }
}

function requirePlan({ step, only, plan, savePlan }: MigrateOptions): void {
  if (only !== undefined && plan === undefined && savePlan === undefined) {
    const remedy = 'Add --plan FILE, or --save-plan FILE to make one';
    throw new InputError(`--only ${only} needs a saved plan, so that code and queries get the same names. ${remedy}.`);
  }
  if (step === undefined || plan !== undefined || (step === 'duplicate' && savePlan !== undefined)) return;
  const remedy = step === 'duplicate' ? 'Add --plan FILE, or --save-plan FILE to make one' : 'Add --plan FILE';
  throw new InputError(`--step ${step} needs a saved plan, so that every step uses the same names. ${remedy}.`);
}

/** Ctrl-C, a stop request, a closed terminal and Ctrl-\. */
const INTERRUPTIONS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

/** While a listener is installed, a signal waits for synchronous work to end, so it cannot leave half of it done. */
function withoutInterruption(work: () => void): void {
  const wait = (): void => undefined;
  for (const signal of INTERRUPTIONS) process.on(signal, wait);
  try {
    work();
  } finally {
    for (const signal of INTERRUPTIONS) process.off(signal, wait);
  }
}

import { type Command, Option } from 'commander';
import { InputError } from '../../core/input-error';
import { checkDataset } from '../generate/elastic/dataset';
import { buildDashboard, type DashboardOptions } from '../generate/grafana';
import { DATASOURCES } from '../generate/grafana/datasources';
import { withTargetOptions } from './elastic-target';
import { formatJson } from '../layout';
import { noteLeftOut, scanProject, sourceCommand, type SourceFlags } from './project';
import { print } from '../terminal';

const EXAMPLES = `
Example:
  $ es-metrics dashboard src --title Checkout > grafana/checkout.json`;

export function addDashboardCommand(program: Command): void {
  const command = sourceCommand(program, 'dashboard')
    .summary('print a Grafana dashboard with a panel for each metric')
    .description(
      'Print the JSON of a Grafana dashboard, with an overview of the built-in metrics and a panel for each metric.',
    )
    .addOption(
      new Option('--datasource <type>', "the type of Grafana's data source")
        .choices(Object.keys(DATASOURCES))
        .default('prometheus'),
    )
    .option('--dataset <name>', 'the data_stream.dataset to search in Elasticsearch (default: all)')
    .option('--title <text>', "the dashboard's title", 'Metrics');
  withTargetOptions(command).addHelpText('after', EXAMPLES).action(dashboard);
}

async function dashboard(paths: string[], options: DashboardOptions & SourceFlags): Promise<void> {
  if (options.dataset !== undefined) checkDataset(options.dataset);
  if (options.title.trim() === '') throw new InputError('--title is empty, which Grafana refuses. Give some text.');
  const scan = await scanProject(paths, options);
  const { dashboard, leftOut } = buildDashboard(scan, options);
  noteLeftOut(scan, leftOut);
  print(formatJson(dashboard, 2));
}

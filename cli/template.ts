import { type Command, InvalidArgumentError, Option } from 'commander';
import { describePlace } from '../check/finding';
import { printable } from '../convention/quote';
import { checkDataset, indexTemplate } from '../generate/index-template';
import { mapFields, type Target } from '../generate/index-template/fields';
import { parseLifecycle } from '../generate/index-template/lifecycle';
import { formatJson } from './layout';
import { repeated } from './options';
import { scanProject, sourceCommand, type SourceFlags } from './project';
import { note, print } from './terminal';

interface Options extends Target, SourceFlags {
  readonly dataset: string;
  readonly retention: string;
  readonly downsample?: readonly string[];
}

const EXAMPLES = `
Example:
  $ es-metrics template src --dataset checkout --retention 365d --downsample 1d:5m --downsample 30d:1h`;

export function addTemplateCommand(program: Command): void {
  sourceCommand(program, 'template')
    .summary('print an Elasticsearch index template')
    .description("Print the index template of a dataset's time series data stream, for PUT _index_template/<name>.")
    .requiredOption('--dataset <name>', 'the data_stream.dataset that the service sends')
    .option('--retention <age>', 'delete data after this long', '90d')
    .option('--downsample <after:interval>', 'after this long, keep one point an interval (repeatable)', repeated)
    .addOption(
      new Option('--elasticsearch <version>', 'the version of the cluster')
        .argParser(parseVersion)
        .default([9, 5], '9.5 or later'),
    )
    .addOption(
      new Option('--temporality <kind>', 'what the service sends; matters before 9.5')
        .choices(['delta', 'cumulative'])
        .default('delta'),
    )
    .addHelpText('after', EXAMPLES)
    .action(template);
}

async function template(paths: string[], options: Options): Promise<void> {
  checkDataset(options.dataset);
  const lifecycle = parseLifecycle(options.retention, options.downsample ?? []);
  const scan = await scanProject(paths, options);
  const fields = mapFields(scan.metrics, options);

  for (const skipped of [...fields.unmapped, ...scan.unresolved]) {
    note(`${describePlace(skipped)}: left to dynamic mapping. ${printable(skipped.reason)}`);
  }
  if (scan.metrics.length === 0) note('The scanned code declares no metrics, so the template maps none.');
  print(formatJson(indexTemplate(options.dataset, fields, lifecycle), 2));
}

function parseVersion(text: string): Target['elasticsearch'] {
  const [, major, minor] = /^(\d+)\.(\d+)(?:\.\d+)?$/.exec(text) ?? [];
  if (major === undefined) throw new InvalidArgumentError('Give a version such as 9.2.');
  return [Number(major), Number(minor)];
}

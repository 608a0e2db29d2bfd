import type { Command } from 'commander';
import { checkDataset } from '../generate/elastic/dataset';
import type { ElasticTarget } from '../generate/elastic/storage';
import { indexTemplate } from '../generate/index-template';
import { mapFields } from '../generate/index-template/fields';
import { downsamplingWarnings, parseLifecycle } from '../generate/index-template/lifecycle';
import { withTargetOptions } from './elastic-target';
import { formatJson } from '../layout';
import { repeated } from './options';
import { noteLeftOut, scanProject, sourceCommand, type SourceFlags } from './project';
import { note, print } from '../terminal';

interface TemplateFlags extends ElasticTarget, SourceFlags {
  readonly dataset: string;
  readonly retention: string;
  readonly downsample?: readonly string[];
}

const EXAMPLES = `
Example:
  $ es-metrics template src --dataset checkout --retention 365d --downsample 1d:5m --downsample 30d:1h`;

export function addTemplateCommand(program: Command): void {
  const command = sourceCommand(program, 'template')
    .summary('print an Elasticsearch index template')
    .description("Print the index template of a dataset's time series data stream, for PUT _index_template/<name>.")
    .requiredOption('--dataset <name>', 'the data_stream.dataset that the service sends (required)')
    .option('--retention <age>', 'delete data after this long', '90d')
    .option(
      '--downsample <after:interval>',
      'keep one point per interval of data older than "after", as in 7d:1h (repeatable)',
      repeated,
    );
  withTargetOptions(command).addHelpText('after', EXAMPLES).action(template);
}

async function template(paths: string[], options: TemplateFlags): Promise<void> {
  checkDataset(options.dataset);
  const lifecycle = parseLifecycle(options.retention, options.downsample ?? []);
  const scan = await scanProject(paths, options);
  const fields = mapFields(scan.metrics, options);

  noteLeftOut(scan, [...fields.unmapped, ...scan.unresolved], 'left to dynamic mapping');
  if (lifecycle.downsampling !== undefined) {
    for (const warning of downsamplingWarnings(scan.metrics, options)) note(`warning: ${warning}`);
  }
  print(formatJson(indexTemplate(options.dataset, fields, lifecycle), 2));
}

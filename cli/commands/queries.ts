import { type Command, Option } from 'commander';
import { checkDataset } from '../generate/elastic/dataset';
import type { QuerySource } from '../generate/elastic/fields';
import { type Language, LANGUAGES, listQueries } from '../generate/queries';
import { withTargetOptions } from './elastic-target';
import { formatQueries } from '../formats/queries';
import { formatJson } from '../layout';
import { noteLeftOut } from './left-out';
import { formatOption } from './options';
import { scanProject, sourceCommand, type SourceFlags } from './project';
import { print } from '../terminal';

interface QueriesFlags extends QuerySource, SourceFlags {
  readonly language: Language;
  readonly format: 'text' | 'json';
}

const EXAMPLES = `
Examples:
  $ es-metrics queries src --language promql
  $ es-metrics queries src --language esql --dataset checkout`;

export function addQueriesCommand(program: Command): void {
  const command = sourceCommand(program, 'queries')
    .description('print the queries that suit each metric')
    .addOption(new Option('--language <language>', 'what to write them in').choices(LANGUAGES).makeOptionMandatory())
    .option('--dataset <name>', 'the data_stream.dataset to search (default: all)')
    .addOption(formatOption('text', 'json'));
  withTargetOptions(command).addHelpText('after', EXAMPLES).action(queries);
}

async function queries(paths: string[], options: QueriesFlags): Promise<void> {
  if (options.dataset !== undefined) checkDataset(options.dataset);
  const scan = await scanProject(paths, options);
  const { list, leftOut } = listQueries(scan, options.language, options);
  noteLeftOut(scan, leftOut);
  print(options.format === 'json' ? formatJson(list, 2) : formatQueries(list));
}

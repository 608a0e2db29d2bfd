import { type Command, Option } from 'commander';
import { printable } from '../../core/quote';
import { checkDataset } from '../generate/elastic/dataset';
import type { QuerySource } from '../generate/elastic/fields';
import { type Language, LANGUAGES, listQueries, type MetricQueries, type QueryList } from '../generate/queries';
import { withTargetOptions } from './elastic-target';
import { formatJson } from '../layout';
import { formatOption } from './options';
import { noteLeftOut, scanProject, sourceCommand, type SourceFlags } from './project';
import { paint, print } from '../terminal';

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
    .summary('print the queries that suit each metric')
    .description("Print ready-made queries for each metric, such as a counter's rate or a histogram's percentiles.")
    .addOption(
      new Option('--language <language>', 'the query language (required)').choices(LANGUAGES).makeOptionMandatory(),
    )
    .option('--dataset <name>', 'the data_stream.dataset to search in Elasticsearch (default: all)')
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

/** Each query under a comment in its own language, so that any part can be pasted as it is. */
function formatQueries({ language, index, metrics }: QueryList): string {
  const comment = (text: string): string => `${language === 'esql' ? '//' : '#'} ${printable(text)}`;
  const body = (query: string | object): string =>
    typeof query === 'string'
      ? query.split('\n| ').map(printable).join('\n| ')
      : `GET ${printable(index ?? '')}/_search\n${formatJson(query, 2)}`;

  return metrics
    .flatMap((metric) => [
      paint('bold', comment(headline(metric))),
      ...metric.queries.map(({ title, query }) => `${paint('dim', comment(title))}\n${body(query)}`),
    ])
    .join('\n\n');
}

function headline({ name, kind, unit, description }: MetricQueries): string {
  return `${name} (${unit === '' ? kind : `${kind}, ${unit}`})${description === '' ? '' : `: ${description}`}`;
}

import type { Command } from 'commander';
import { buildCatalog } from '../analysis/catalog';
import { formatMarkdown } from './formats/markdown';
import { formatTree } from './formats/tree';
import { formatJson } from './layout';
import { formatOption } from './options';
import { PATHS_HELP, scanProject } from './project';
import { print } from './terminal';

const EXAMPLES = `
Examples:
  $ es-metrics catalog src
  $ es-metrics catalog src --format json > metrics.json
  $ es-metrics catalog src --format markdown > METRICS.md`;

export function addCatalogCommand(program: Command): void {
  program
    .command('catalog')
    .summary("list a project's metrics")
    .description('List every metric with its instrument, unit, description, attributes and place.')
    .argument('[paths...]', PATHS_HELP)
    .addOption(formatOption('tree', 'json', 'markdown'))
    .addHelpText('after', EXAMPLES)
    .action(async (paths: string[], { format }: { format: 'tree' | 'json' | 'markdown' }) => {
      const scan = await scanProject(paths);
      const catalog = buildCatalog(scan);
      if (format === 'json') print(formatJson(catalog, 2));
      else print(format === 'tree' ? formatTree(catalog, scan.files.length) : formatMarkdown(catalog));
    });
}

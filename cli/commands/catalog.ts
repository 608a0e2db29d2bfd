import type { Command } from 'commander';
import { buildCatalog } from '../../core/analysis/catalog';
import { formatMarkdown } from '../formats/markdown';
import { formatTree } from '../formats/tree';
import { formatJson } from '../layout';
import { formatOption } from './options';
import { scanProject, sourceCommand, type SourceFlags } from './project';
import { print } from '../terminal';

interface CatalogFlags extends SourceFlags {
  readonly format: 'tree' | 'json' | 'markdown';
}

const EXAMPLES = `
Examples:
  $ es-metrics catalog src
  $ es-metrics catalog src --format json > metrics.json
  $ es-metrics catalog src --format markdown > METRICS.md`;

export function addCatalogCommand(program: Command): void {
  sourceCommand(program, 'catalog')
    .summary("list a project's metrics")
    .description('List every metric with its instrument, unit, description, attributes and place.')
    .addOption(formatOption('tree', 'json', 'markdown'))
    .addHelpText('after', EXAMPLES)
    .action(async (paths: string[], options: CatalogFlags) => {
      const { format } = options;
      const scan = await scanProject(paths, options);
      const catalog = buildCatalog(scan);
      if (format === 'json') print(formatJson(catalog, 2));
      else print(format === 'tree' ? formatTree(catalog, scan.files.length) : formatMarkdown(catalog));
    });
}

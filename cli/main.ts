#!/usr/bin/env node
import { inspect } from 'node:util';
import { Command, CommanderError } from 'commander';
import { InputError } from '../core/input-error';
import { printable } from '../core/quote';
import { addAnomalyCommand } from './commands/anomaly';
import { addCatalogCommand } from './commands/catalog';
import { addCheckCommand } from './commands/check';
import { addDashboardCommand } from './commands/dashboard';
import { addListenCommand } from './commands/listen';
import { addMigrateCommand } from './commands/migrate';
import { addQueriesCommand } from './commands/queries';
import { addTemplateCommand } from './commands/template';
import { note, print } from './terminal';
import { packageVersion } from './version';

const EXIT_CODES = `
Exit codes:
  0  fine
  1  findings (check, listen --check)
  2  a wrong call or unreadable input

Example:
  $ es-metrics check src`;

function createProgram(): Command {
  // A command inherits these settings only if they are made before it is added.
  const program = new Command('es-metrics')
    .description("See, check and rename a project's metrics under Elasticsearch's naming convention.")
    .version(packageVersion())
    .exitOverride()
    .configureOutput({ writeOut: print, writeErr: note, outputError: noteError })
    .addHelpText('after', EXIT_CODES);

  addMigrateCommand(program);
  addCheckCommand(program);
  addCatalogCommand(program);
  addListenCommand(program);
  addTemplateCommand(program);
  addQueriesCommand(program);
  addDashboardCommand(program);
  addAnomalyCommand(program);

  program.showHelpAfterError('Run "es-metrics --help" for the commands.');
  for (const command of program.commands) {
    command.showHelpAfterError(`Run "es-metrics ${command.name()} --help" for its options.`);
  }
  return program;
}

function noteError(message: string): void {
  note(message.split('\n').map(printable).join('\n'));
}

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  // Anything but an InputError is a bug of ours, and its stack belongs in the bug report.
  noteError(`error: ${error instanceof InputError ? error.message : inspect(error)}`);
  return 2;
}

// Setting the code, rather than calling process.exit, lets a pipe take all of a long output.
createProgram()
  .parseAsync()
  .catch((error: unknown) => (process.exitCode = exitCodeFor(error)));

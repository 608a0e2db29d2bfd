import { type Command, InvalidArgumentError } from 'commander';
import type { ListenOptions } from '../listen/session';
import { formatOption, parseRules } from './options';

const OTLP_PORT = 4318;
const MAX_PORT = 65535;

const EXAMPLES = `
Examples:
  $ es-metrics listen
  $ es-metrics listen --check --port 0 --format json`;

export function addListenCommand(program: Command): void {
  program
    .command('listen')
    .summary('receive OTLP metrics and print them')
    .description('Receive OTLP metrics over HTTP and print them. Ctrl+C ends it with a summary.')
    .option('--port <number>', 'the port; 0 picks a free one', parsePort, OTLP_PORT)
    .option('--host <address>', 'the address to bind', parseHost, '127.0.0.1')
    .option('--check', 'check the metrics against the convention, and exit 1 on an error')
    .option('--enforce <rule>', 'like --check, and also run and fail on this rule (repeatable)', parseRules)
    .addOption(formatOption('text', 'json'))
    .addHelpText('after', EXAMPLES)
    .action(async (options: ListenOptions) => {
      const { listen } = await import('../listen/session.js');
      if (!(await listen(options))) process.exitCode = 1;
    });
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MAX_PORT) return Number(text);
  throw new InvalidArgumentError(`A port is a whole number from 0 to ${MAX_PORT}.`);
}

/** To Node.js an empty host means every interface, which an unset shell variable must not bring about. */
function parseHost(text: string): string {
  if (text.trim() !== '') return text;
  throw new InvalidArgumentError('Give an address, such as 127.0.0.1.');
}

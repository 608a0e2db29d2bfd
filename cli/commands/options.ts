import { Option } from 'commander';

/** `--format`, with the first of `formats` as its default. */
export function formatOption(...formats: [string, ...string[]]): Option {
  return new Option('--format <format>', 'the form of the output').choices(formats).default(formats[0]);
}

/** Collects an option that may be given several times. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

import { InvalidArgumentError, Option } from 'commander';
import { METRIC_RULES } from '../../core/rules';
import { RULES } from '../check/finding';

/** `--format`, with the first of `formats` as its default. */
export function formatOption(...formats: [string, ...string[]]): Option {
  return new Option('--format <format>', 'the output format').choices(formats).default(formats[0]);
}

/** Collects an option that may be given several times. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** A repeatable rule id. The name of a lint rule stands for all its ids, as `metric-name` does for `metric-root`. */
export function parseRules(rule: string, earlier: readonly string[] = []): string[] {
  const lintRule = Object.entries(METRIC_RULES).find(([name]) => name === rule)?.[1];
  if (lintRule !== undefined) return [...earlier, ...Object.keys(lintRule.findings)];
  if (Object.hasOwn(RULES, rule)) return repeated(rule, earlier);
  throw new InvalidArgumentError(`The rules are ${Object.keys(RULES).join(', ')}.`);
}

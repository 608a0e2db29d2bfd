// Names that get a prefix at run time, such as `${process.env.PREFIX}jobs_total`.
//
// The rules need a whole name, so such a name has several forms. For the code `es_${prefix}jobs_total`, with `shop_`:
//
//     declared   es_${prefix}jobs_total
//     exported   es_shop_jobs_total
//     plain      es_jobs_total, from which new names are made

import type { Convention } from './config';
import { checkMetricName, separatorOf, type Spelling } from './metric-name';
import type { MetricErrorId, Verdict } from './problem';
import { quote } from '../quote';
import { isAllowedMetric, isSkipListedMetric } from './skip-lists';

/** Stands in a name for a prefix that is known only at run time and follows the root: `es_${prefix}jobs_total`. */
export const PREFIX = '${prefix}';

/** A name as the code spells it. Where it is `prefixed` and does not hold `PREFIX`, the prefix goes before it. */
export interface DeclaredName {
  readonly name: string;
  readonly prefixed: boolean;
  /** What the prefix is known to be: the code's defaults, or what the user says. */
  readonly prefixValues?: readonly string[];
}

/**
 * The declared name for a string with one run-time part, if that part is a prefix and not a value such as a route.
 * It is a prefix if a whole name follows it directly, as in `${p}jobs_total`, or if its `code` says so.
 */
export function nameAroundPrefix(before: string, code: string, after: string, root: string): string | undefined {
  const isPrefix = /^[A-Za-z][^._]*[._]./.test(after) || (/^[._]?[A-Za-z]/.test(after) && saysPrefix(code));
  if (!isPrefix || !mayPrecedePrefix(before, root)) return undefined;
  return before === '' ? after : before + PREFIX + after;
}

export function mayPrecedePrefix(text: string, root: string): boolean {
  return text === '' || text === `${root}_` || text === `${root}.`;
}

/** Whether code says of itself that it gives a deployment's prefix, and not a value such as a route. */
export function saysPrefix(code: string): boolean {
  return /prefix|namespace|(?:app|application|service)_?name/i.test(code);
}

/** The text before and after the place of a prefix. */
export function aroundPrefix(name: string): [before: string, after: string] {
  const at = name.indexOf(PREFIX);
  return at < 0 ? ['', name] : [name.slice(0, at), name.slice(at + PREFIX.length)];
}

/** The name that is sent while the prefix has the given value. */
export function exportedName({ name, prefixed }: DeclaredName, value: string): string {
  return prefixed ? aroundPrefix(name).join(value) : name;
}

/** The separator that the code writes after the prefix, as in `${prefix}_jobs_total`, or nothing. */
export function jointOf(name: string): string {
  return /^[._]/.exec(aroundPrefix(name)[1])?.[0] ?? '';
}

/** The name as if no prefix were added. The separator that would follow the prefix goes with it. */
export function withoutPrefix({ name, prefixed }: DeclaredName): string {
  const [before, after] = aroundPrefix(name);
  return prefixed ? before + after.slice(jointOf(name).length) : name;
}

/** A declared name, with what it takes to tell where its root is. */
export interface RootedName extends DeclaredName {
  readonly spelling: Spelling;
  readonly convention: Convention;
}

/** Whether a prefix stands in front, where it is not known to bring the root. */
export function prefixHidesRoot(metric: RootedName): boolean {
  return metric.prefixed && !metric.name.includes(PREFIX) && !prefixIsRoot(metric);
}

/** The name without its prefix, but with the root if the prefix brings it. New names are made from this. */
export function plainName(metric: RootedName): string {
  return (prefixIsRoot(metric) ? startOf(metric) : '') + withoutPrefix(metric);
}

/** What the naming rules judge. A prefix in front counts with its value and, where that is not known, as the root. */
export function judgedName(metric: RootedName): string {
  const [name, start] = [plainName(metric), startOf(metric)];
  if (!prefixHidesRoot(metric)) return name;
  const value = metric.prefixValues?.find((value) => !bringsRoot(value, metric));
  if (value !== undefined) return exportedName(metric, value);
  return name.startsWith(start) ? name : start + name;
}

/** A sentence to put before a message, where the judged name is not the one in the code. */
export function explainJudgedName(metric: RootedName): string {
  if (!metric.prefixed) return '';
  const name = quote(metric.name);
  if (!prefixHidesRoot(metric)) return `${name} is judged without the words of its run-time prefix. `;
  if (metric.prefixValues?.length) return `${name} is judged with the value that the code has for its prefix. `;
  return `${name} gets a prefix at run time, and is judged as if that were the root. `;
}

/** The verdict on the exported name. The allow list and the skip list may hold that name or the declared one. */
export function checkDeclaredName(metric: RootedName): Verdict<MetricErrorId> {
  const { name, convention, spelling } = metric;
  if (isAllowedMetric(name, convention)) return { status: 'valid' };
  const verdict = checkMetricName(judgedName(metric), convention, spelling);
  const isListed = verdict.status === 'invalid' && isSkipListedMetric(name, convention);
  return isListed ? { ...verdict, status: 'skip-listed' } : verdict;
}

/** How the code must spell a valid `name` to send it around the prefix of `metric`. */
export function spelledAroundPrefix(name: string, metric: RootedName): string {
  if (!metric.prefixed) return name;
  const start = startOf(metric);
  const rest = (jointOf(metric.name) && separatorOf(metric.spelling)) + name.slice(start.length);
  return prefixIsRoot(metric) ? rest : start + PREFIX + rest;
}

/** Whether a value of the prefix starts with the root. */
export function bringsRoot(value: string, metric: RootedName): boolean {
  return (value + jointOf(metric.name)).startsWith(startOf(metric));
}

function prefixIsRoot(metric: RootedName): boolean {
  const { name, prefixed, prefixValues: values = [] } = metric;
  return prefixed && !name.includes(PREFIX) && values.length > 0 && values.every((value) => bringsRoot(value, metric));
}

function startOf({ convention, spelling }: RootedName): string {
  return convention.root + separatorOf(spelling);
}

import { separatorOf, type Spelling } from './metric-name';

/** Stands in a name for a prefix that is known only at run time and follows the root: `es_${prefix}jobs_total`. */
export const PREFIX = '${prefix}';

/** A name as the code spells it. Where it is `prefixed` and does not hold `PREFIX`, the prefix goes before it. */
export interface DeclaredName {
  readonly name: string;
  readonly prefixed: boolean;
  /** What the prefix is known to be: the code's defaults, or what the user says. */
  readonly prefixValues?: readonly string[];
}

/** Code that says of itself that it gives a deployment's prefix, and not a value such as a route. */
const SAYS_PREFIX = /prefix|namespace|(?:app|application|service)_?name|process\.env/i;

/**
 * The name that a run-time part and the text around it make, if that part is a deployment's prefix.
 * It is one if a whole name follows it directly, or if its `code` says so.
 */
export function nameAroundPrefix(before: string, code: string, after: string, root: string): string | undefined {
  const isPrefix = /^[A-Za-z][^._]*[._]./.test(after) || (/^[._]?[A-Za-z]/.test(after) && SAYS_PREFIX.test(code));
  if (!isPrefix) return undefined;
  if (before === '') return after;
  return before === `${root}_` || before === `${root}.` ? before + PREFIX + after : undefined;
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

/** The name as if no prefix were added. The separator that would follow the prefix goes with it. */
export function withoutPrefix({ name, prefixed }: DeclaredName): string {
  const [before, after] = aroundPrefix(name);
  return prefixed ? before + after.replace(/^[._]/, '') : name;
}

/**
 * What the naming rules judge: the name with the root where the code puts it, and without the rest of the prefix.
 * Where nothing tells what a prefix at the front is, it may be the root.
 */
export function judgedName(metric: DeclaredName, root: string, spelling: Spelling): string {
  const [name, start] = [withoutPrefix(metric), root + separatorOf(spelling)];
  if (!metric.prefixed || metric.name.includes(PREFIX)) return name;
  if (prefixIsRoot(metric, root, spelling)) return start + name;
  const value = metric.prefixValues?.find((value) => !exportedName(metric, value).startsWith(start));
  if (value !== undefined) return exportedName(metric, value);
  return metric.prefixValues?.length || name.startsWith(start) ? name : start + name;
}

/** Whether the prefix is known to bring the root, so that the code must not add it. */
export function prefixIsRoot(metric: DeclaredName, root: string, spelling: Spelling): boolean {
  const { name, prefixed, prefixValues = [] } = metric;
  const joint = /^[._]/.exec(name)?.[0] ?? '';
  const bringsRoot = (value: string): boolean => (value + joint).startsWith(root + separatorOf(spelling));
  return prefixed && !name.includes(PREFIX) && prefixValues.length > 0 && prefixValues.every(bringsRoot);
}

/** How the code must spell a valid `name` to send it around the prefix of `metric`. */
export function spelledAroundPrefix(name: string, metric: DeclaredName, root: string, spelling: Spelling): string {
  if (!metric.prefixed) return name;
  const separator = separatorOf(spelling);
  const joint = /^[._]/.test(aroundPrefix(metric.name)[1]) ? separator : '';
  const rest = joint + name.slice(root.length + 1);
  return prefixIsRoot(metric, root, spelling) ? rest : root + separator + PREFIX + rest;
}

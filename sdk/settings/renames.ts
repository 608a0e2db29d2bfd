import { checkAttributeName, isUsableKey } from '../../core/convention/attribute-name';
import type { Convention } from '../../core/convention/config';
import { checkMetricName, separatorOf, type Spelling } from '../../core/convention/metric-name';
import { parsePlan, type PlannedRename } from '../../core/convention/plan';
import { aroundPrefix, PREFIX, withoutPrefix } from '../../core/convention/prefix';
import { isPromClientDefault } from '../../core/convention/prom-client-defaults';
import { isAllowedMetric } from '../../core/convention/skip-lists';
import type { JsonValue } from '../../core/json-shape';
import { quote } from '../../core/quote';

/** One way in which the code may spell the name of a plan's entry, around a prefix that it adds at run time. */
interface PrefixPattern {
  readonly entry: PlannedRename;
  readonly before: string;
  readonly after: string;
}

/** The option `renames`: a checked plan, which finds a metric's entry by its old name or its new one. */
export class Renames {
  private readonly exact = new Map<string, PlannedRename>();
  /** The longest comes first, so that `es_${prefix}jobs_total` is preferred to `${prefix}jobs_total`. */
  private readonly patterns: PrefixPattern[] = [];

  /** Throws an `InputError` that names the place of a fault in the plan. */
  constructor(
    plan: JsonValue,
    private readonly convention: Convention,
    readonly keepsOldNames: boolean,
  ) {
    const { renames } = parsePlan(plan);
    const places = plan.get('renames').items();
    renames.forEach((entry, index) => {
      const place = places[index]!;
      for (const side of ['from', 'to'] as const) {
        const other = this.exact.get(keyOf(entry[side], entry.spelling)) ?? entry;
        if (entry[side] === '') place.get(side).fail('must be the name of a metric, but is empty');
        if (other !== entry) {
          const clash = `is ${quote(entry[side])}, a name that renames[${renames.indexOf(other)}] has too`;
          place.get(side).fail(`${clash}. Give each metric one entry, and names of its own`);
        }
        this.exact.set(keyOf(entry[side], entry.spelling), entry);
        if (this.takesPrefix(entry)) {
          const [before, after] = aroundPrefix(entry[side]);
          this.patterns.push({ entry, before, after });
        }
      }
      this.checkName(entry, place.get('to'));
      this.checkKeys(entry, place.get('attributes'));
    });
    this.patterns.sort((a, b) => b.before.length + b.after.length - a.before.length - a.after.length);
  }

  /**
   * The entry for a metric, with its run-time prefix filled in. Given the entry from `jobs_done` to
   * `es_${prefix}jobs_total`, both `shop_jobs_done` and `es_shop_jobs_total` find one from the first to the second.
   */
  find(name: string, spelling: Spelling): PlannedRename | undefined {
    const exact = this.exact.get(keyOf(name, spelling)) ?? this.exact.get(keyOf(name, OTHER[spelling]));
    if (exact !== undefined) return withPrefix(exact, '');
    for (const { entry, before, after } of this.patterns) {
      if (!name.startsWith(before) || !name.slice(before.length).endsWith(after)) continue;
      // In `nodejs_active_requests_total`, the first two words are no prefix of a service's own `requests_total`.
      if (isPromClientDefault(name) && !isPromClientDefault(after)) continue;
      const found = withPrefix(entry, name.slice(before.length, name.length - after.length));
      if (entry.spelling === spelling && this.hasRoot(found)) return found;
    }
    return undefined;
  }

  /** What the log shows of the option at start. */
  toJSON(): { entries: number } {
    return { entries: new Set(this.exact.values()).size };
  }

  /** A new name that lacks the root gets it from a prefix in front. */
  private takesPrefix(entry: PlannedRename): boolean {
    return entry.to.includes(PREFIX) || !this.hasRoot(entry);
  }

  private hasRoot({ to, spelling }: PlannedRename): boolean {
    return to.startsWith(this.convention.root + separatorOf(spelling));
  }

  /** The name may also be valid once a prefix has brought the root, or under the root of an included library. */
  private checkName({ from, to, spelling }: PlannedRename, place: JsonValue): void {
    const name = withoutPrefix({ name: to, prefixed: true });
    const start = this.convention.root + separatorOf(spelling);
    const verdict = checkMetricName(name.startsWith(start) ? name : start + name, this.convention, spelling);
    if (from === to || verdict.status !== 'invalid' || isAllowedMetric(name, this.convention)) return;
    const how = name.startsWith(start) ? '' : ', even with the root before it';
    place.fail(`is not a valid name${how}: ${verdict.problem.cause} Choose another`);
  }

  private checkKeys({ to, attributes }: PlannedRename, places: JsonValue): void {
    const oldKeys = new Map<string, string>();
    for (const [oldKey, key] of Object.entries(attributes)) {
      const place = places.get(oldKey);
      const twin = oldKeys.get(key);
      if (twin !== undefined)
        place.fail(`is ${quote(key)}, and so would merge with ${quote(twin)}. Choose another key`);
      if (Object.hasOwn(attributes, key)) place.fail(`is ${quote(key)}, which is itself renamed. Choose another key`);
      if (!isUsableKey(oldKey)) place.fail('is not a key that a metric can have. Delete it');
      oldKeys.set(key, oldKey);

      const verdict = checkAttributeName(key, this.convention, to);
      const underOwnRoot = checkAttributeName(key, { ...this.convention, root: /^[^._]*/.exec(to)![0] });
      if (verdict.status === 'invalid' && underOwnRoot.status === 'invalid') {
        place.fail(`is not a valid key: ${verdict.problem.cause} Choose another, or pass the option "convention"`);
      }
    }
  }
}

const OTHER = { dotted: 'underscored', underscored: 'dotted' } as const;

function keyOf(name: string, spelling: Spelling): string {
  return `${spelling} ${name}`;
}

function withPrefix(entry: PlannedRename, prefix: string): PlannedRename {
  return { ...entry, from: aroundPrefix(entry.from).join(prefix), to: aroundPrefix(entry.to).join(prefix) };
}

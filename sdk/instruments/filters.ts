import { quote } from '../../core/quote';
import type { AttributeFilter, Attributes } from '../api/attributes';
import { describeValue, isThenable, reasonOf } from '../api/unknown-values';
import type { Log } from '../settings/log';

/** Hiding anything shorter would garble a message and protect nothing. */
const SHORTEST_SECRET = 4;

/** Runs the user's filters. Never throws, whatever they do. */
export class Filters {
  private readonly logged = new Set<number>();

  constructor(
    private readonly filters: readonly AttributeFilter[],
    private readonly log: Log,
    private readonly health: { droppedAttributes: number },
  ) {}

  /** Undefined if the value is to be dropped. The filters get `copy` and may change it, but never see `given`. */
  apply(copy: Attributes, given: unknown, metric: string): Attributes | undefined {
    let attributes = copy;
    let at = 0;
    try {
      for (const filter of this.filters) {
        const result: unknown = filter(attributes, metric);
        if (result === undefined) return undefined;
        attributes = checked(result);
        at++;
      }
      return attributes;
    } catch (error) {
      const values = presentEntries(given).map(([, value]) => value);
      this.fail(at, metric, hiding(values, reasonOf(error)));
      this.health.droppedAttributes += values.length;
      // What a filter has not finished with may hold what it was there to remove.
      return {};
    }
  }

  private fail(at: number, metric: string, reason: string): void {
    if (this.logged.has(at)) return;
    this.logged.add(at);
    const outcome = 'Whenever it does, the value counts without any attributes.';
    this.log.warning(`${quote(metric)}: filters[${at}] failed: ${quote(reason)}. ${outcome}`);
  }
}

/** What a caller gave, without the attributes that are absent or cannot be read. */
export function presentEntries(given: unknown): [string, unknown][] {
  const attempt = <Item>(read: () => Item[]): Item[] => {
    try {
      return read();
    } catch {
      return [];
    }
  };
  return attempt(() => Object.keys(given ?? {}))
    .flatMap((key) => attempt((): [string, unknown][] => [[key, (given as Attributes)[key]]]))
    .filter(([, value]) => value != null);
}

function checked(result: unknown): Attributes {
  const isPromise = isThenable(result);
  if (isPromise) result.then(undefined, () => {});
  else if (typeof result === 'object' && result !== null) return result;
  throw new TypeError(`it gave ${isPromise ? 'a promise' : describeValue(result)}, not attributes or undefined`);
}

/** An error often repeats the text that caused it. */
function hiding(values: readonly unknown[], reason: string): string {
  return values
    .flat()
    .filter((value): value is string => typeof value === 'string' && value.length >= SHORTEST_SECRET)
    .reduce((rest, value) => rest.replaceAll(value, '[hidden]'), reason);
}

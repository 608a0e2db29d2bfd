import { join, resolve } from 'node:path';
import { applyEdits, modify } from 'jsonc-parser';
import { checkAttributeName, isDeniedAttribute } from '../../core/convention/attribute-name';
import { groupBy, getOrInsert } from '../../core/collections';
import type { Convention } from '../../core/convention/config';
import { CONFIG_FILE_NAME } from '../../core/files/config-file';
import { readTextFile, type TextFile } from '../../core/files/text-file';
import { checkMetricName } from '../../core/convention/metric-name';
import type { FileChange } from '../../core/files/edits';
import type { Step } from '../model';
import type { Project } from '../../core/analysis/source/project';
import type { MetricMoves, Move } from './moves';

/** Lists the old names that are sent on, and unlists those that are gone, in each metric's `es-metrics.config.json`. */
export function updateSkipLists(all: readonly MetricMoves[], step: Step | undefined, project: Project): FileChange[] {
  const byFile = groupBy(all, ({ scanned: { configFile, file } }) =>
    configFile === undefined
      ? join(project.homeOf(resolve(project.cwd, file)), CONFIG_FILE_NAME)
      : resolve(project.cwd, configFile),
  );
  return [...byFile].flatMap(([path, group]) => {
    const [{ scanned }] = group;
    const list = new SkipList(scanned.convention, step);
    for (const moves of group) list.follow(moves);

    const isNew = scanned.configFile === undefined;
    const original: TextFile = isNew ? { path, text: '', encoding: 'utf-8', bom: false } : readTextFile(path);
    const json = isNew ? '{}\n' : original.text;
    const text = list.writeInto(json);
    return text === json ? [] : [{ original, text }];
  });
}

class SkipList {
  readonly #metrics: Set<string>;
  readonly #attributes: Map<string, Set<string>>;

  constructor(
    private readonly convention: Convention,
    private readonly step: Step | undefined,
  ) {
    this.#metrics = new Set(convention.skip.metrics);
    this.#attributes = new Map(Object.entries(convention.skip.attributes).map(([name, keys]) => [name, new Set(keys)]));
  }

  follow(moves: MetricMoves): void {
    if (moves.name !== undefined) this.#followName(moves.name, moves);
    for (const key of moves.keys) this.#followKey(key, moves);
  }

  #followName({ from, next }: Move, { entry }: MetricMoves): void {
    const isInvalid = checkMetricName(from, this.convention, entry.spelling).status === 'invalid';
    if (next === 'new') this.#metrics.delete(from);
    else if (this.step === 'duplicate' && isInvalid) this.#metrics.add(from);
  }

  /** A key is listed under each name that its metric is sent as, and under no other. */
  #followKey({ from: key, next }: Move, { name, entry, nextName, scanned }: MetricMoves): void {
    const statusOn = (metric: string): string => checkAttributeName(key, this.convention, metric).status;
    const sentAs = name?.next === 'both' ? [entry.from, entry.to] : [nextName];
    const isWanted = (this.step === 'duplicate' || statusOn(scanned.name) === 'skip-listed') && !isDeniedAttribute(key);
    for (const metric of new Set([entry.from, entry.to])) {
      if (next === 'new' || !sentAs.includes(metric)) this.#attributes.get(metric)?.delete(key);
      else if (isWanted && statusOn(metric) === 'invalid')
        getOrInsert(this.#attributes, metric, () => new Set()).add(key);
    }
  }

  /** Rewrites the lists that changed, and leaves the rest of the file as it is. */
  writeInto(json: string): string {
    const indentation = /^[ \t]+/m.exec(json)?.[0] ?? '  ';
    const formattingOptions = {
      insertSpaces: !indentation.includes('\t'),
      tabSize: indentation.length,
      eol: json.includes('\r\n') ? '\r\n' : '\n',
    };
    const attributes = Object.fromEntries(
      [...this.#attributes].filter(([, keys]) => keys.size > 0).map(([name, keys]) => [name, [...keys]]),
    );
    const lists = { metrics: [...this.#metrics], attributes };
    return (['metrics', 'attributes'] as const)
      .filter((key) => JSON.stringify(lists[key]) !== JSON.stringify(this.convention.skip[key]))
      .reduce((text, key) => applyEdits(text, modify(text, ['skip', key], lists[key], { formattingOptions })), json);
  }
}

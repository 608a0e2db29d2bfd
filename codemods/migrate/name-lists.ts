// Keeps the skip lists and `allowMetrics` of `es-metrics.config.json` in step with a migration.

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
import type { ScannedMetric } from '../../core/analysis/model';
import type { Project } from '../../core/analysis/source/project';
import type { MetricMoves, Move } from './moves';

/**
 * Updates each metric's configuration file. The skip lists gain the old names that are still sent and lose those that
 * are gone, and `allowMetrics` gains the `standard` metrics.
 */
export function updateNameLists(
  all: readonly MetricMoves[],
  standard: readonly ScannedMetric[],
  step: Step | undefined,
  project: Project,
): FileChange[] {
  const configPathOf = ({ configFile, file }: ScannedMetric): string =>
    configFile === undefined
      ? join(project.homeOf(resolve(project.cwd, file)), CONFIG_FILE_NAME)
      : resolve(project.cwd, configFile);
  const updates = [
    ...all.map((moves) => ({ scanned: moves.scanned, moves })),
    ...standard.map((scanned) => ({ scanned, moves: undefined })),
  ];
  return [...groupBy(updates, ({ scanned }) => configPathOf(scanned))].flatMap(([path, group]) => {
    const [{ scanned }] = group;
    const list = new NameLists(scanned.convention, step);
    for (const update of group) {
      if (update.moves === undefined) list.allow(update.scanned.name);
      else list.follow(update.moves);
    }

    const isNew = scanned.configFile === undefined;
    const original: TextFile = isNew ? { path, text: '', encoding: 'utf-8', bom: false } : readTextFile(path);
    const json = isNew ? '{}\n' : original.text;
    const text = list.writeInto(json);
    return text === json ? [] : [{ original, text }];
  });
}

class NameLists {
  readonly #allowed: Set<string>;
  readonly #metrics: Set<string>;
  readonly #attributes: Map<string, Set<string>>;

  constructor(
    private readonly convention: Convention,
    private readonly step: Step | undefined,
  ) {
    this.#allowed = new Set(convention.allowMetrics);
    this.#metrics = new Set(convention.skip.metrics);
    this.#attributes = new Map(Object.entries(convention.skip.attributes).map(([name, keys]) => [name, new Set(keys)]));
  }

  allow(name: string): void {
    this.#allowed.add(name);
    this.#metrics.delete(name);
    this.#attributes.delete(name);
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
    const { allowMetrics, skip } = this.convention;
    const lists = [
      { path: ['allowMetrics'], before: allowMetrics, after: [...this.#allowed] },
      { path: ['skip', 'metrics'], before: skip.metrics, after: [...this.#metrics] },
      { path: ['skip', 'attributes'], before: skip.attributes, after: attributes },
    ];
    return lists
      .filter(({ before, after }) => JSON.stringify(before) !== JSON.stringify(after))
      .reduce((text, { path, after }) => applyEdits(text, modify(text, path, after, { formattingOptions })), json);
  }
}

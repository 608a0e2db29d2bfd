import { compareText, groupBy, getOrInsert, unique } from '../../core/collections';
import { plainName } from '../../core/convention/prefix';
import { suggestAttributeName } from '../../core/naming/attribute';
import type { KeyedMetric } from '../../core/naming/key-holders';
import { chooseKeys, isOldKey, type NewKey } from '../../core/naming/keys';
import type { AttributeMention, FileMetrics } from '../metrics/model';
import { textAt } from '../metrics/places';
import { hasKey } from './rename-attribute';

const chosen = new WeakMap<FileMetrics, ReadonlyMap<string, ReadonlyMap<string, NewKey>>>();

/** The key that a migration would give, if this file held all the metrics of the project. */
export function newKeyFor(file: FileMetrics, attribute: AttributeMention): string {
  const { key, node, instrument } = attribute;
  const byMetric = getOrInsert(chosen, file, () => chooseKeysIn(file));
  // Inside a helper the instrument has no one name, but the calls of the helper share the text of its keys.
  const sharing = [attribute, ...(file.attributesByNode.get(node) ?? [])];
  const [planned] = sharing.flatMap(({ instrument: { name = '' } }) => byMetric.get(name)?.get(key) ?? []);
  const isTaken = (candidate: string): boolean => hasKey(instrument, candidate);
  return planned?.key ?? suggestAttributeName(key, { convention: file.convention, isTaken });
}

function chooseKeysIn(file: FileMetrics): Map<string, ReadonlyMap<string, NewKey>> {
  const { convention, tracer, metricsByName } = file;
  const attributes = groupBy(file.attributes, ({ instrument }) => instrument.name);
  const names = unique([...metricsByName.keys(), ...attributes.keys()]).filter((name) => name !== undefined);

  const metrics = names.sort(compareText).map((name): KeyedMetric => {
    const [declared] = metricsByName.get(name) ?? [];
    const keysAs = (isLegacy: boolean): string[] =>
      unique((attributes.get(name) ?? []).filter(({ role }) => (role === 'legacy') === isLegacy).map(({ key }) => key));
    const keys = keysAs(false).sort();
    return {
      name,
      plain: declared
        ? plainName({ prefixed: false, ...declared.name, name, spelling: declared.spelling, convention })
        : name,
      description: (declared && textAt(tracer, declared.call, declared.shape.description)) ?? '',
      convention,
      keys,
      oldKeys: keys.filter((key) => isOldKey(key, convention)),
      legacyKeys: keysAs(true),
    };
  });
  const ties = [...file.attributesByNode.values()].map((sharing) => ({
    key: sharing[0]?.key,
    metrics: sharing.flatMap(({ instrument }) => instrument.name ?? []),
  }));
  return new Map([...chooseKeys(metrics, ties)].map(([{ name }, keys]) => [name, keys]));
}

import type { CatalogMetric } from '../../core/analysis/catalog';
import { PREFIX } from '../../core/convention/prefix';

/** Makes a name from the user's code safe for one kind of output. */
type Escape = (name: string) => string;

/** Stands for what is known only at run time. */
const UNKNOWN = '…';

export function nameLabel({ name, prefixed }: CatalogMetric): string {
  return prefixed && !name.includes(PREFIX) ? UNKNOWN + name : name;
}

export function attributeLabels({ attributes, openAttributes, legacy }: CatalogMetric, escape: Escape): string[] {
  const oldKeys = new Map(Object.entries(legacy?.attributes ?? {}));
  const labels = attributes.map((key) => {
    const oldKey = oldKeys.get(key);
    return oldKey === undefined ? escape(key) : `${escape(key)} (also ${escape(oldKey)})`;
  });
  return openAttributes ? [...labels, UNKNOWN] : labels;
}

/** Empty where the buckets are not known. */
export function bucketsLabel({ buckets = [] }: CatalogMetric): string {
  return typeof buckets === 'string' ? buckets : buckets.join(', ');
}

/** Empty for a metric with one name. */
export function legacyNote({ legacy }: CatalogMetric, escape: Escape): string {
  return legacy?.name === undefined ? '' : `also sent as ${escape(legacy.name)}`;
}

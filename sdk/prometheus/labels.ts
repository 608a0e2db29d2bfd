import { compareText } from '../../convention/collections';
import { escapedLabelName } from '../../convention/prometheus';

type Attributes = Readonly<Record<string, unknown>>;

const NEEDS_ESCAPE = /[\\"\n]/;

/** How the series with one sequence of keys are written: each label in order, with the keys that give it. */
type Layout = readonly (readonly [label: string, keys: readonly string[]])[];

/**
 * Writes attributes as the text between a sample's braces. Two sets of attributes give the same text exactly if
 * Prometheus takes them for the same series: it knows only strings, and an empty one is no label.
 */
export class LabelWriter {
  private keys: readonly string[] = [];
  private layout: Layout = [];

  /** `reserved` are the labels that the caller adds itself. */
  constructor(private readonly reserved: readonly string[]) {}

  write(attributes: Attributes): string {
    let text = '';
    for (const [label, keys] of this.layoutOf(Object.keys(attributes))) {
      const value = keys.length === 1 ? textOf(attributes[keys[0]!]) : joined(keys.map((key) => attributes[key]));
      if (value !== '') text += `${text === '' ? '' : ','}${label}="${escaped(value)}"`;
    }
    return text;
  }

  /** A series nearly always has the keys of the one before it. */
  private layoutOf(keys: readonly string[]): Layout {
    if (keys.length === this.keys.length && keys.every((key, at) => key === this.keys[at])) return this.layout;
    const byLabel = new Map<string, string[]>();
    for (const key of keys.toSorted()) {
      const label = this.labelOf(key);
      byLabel.set(label, [...(byLabel.get(label) ?? []), key]);
    }
    this.keys = keys;
    return (this.layout = [...byLabel].sort(([a], [b]) => compareText(a, b)));
  }

  private labelOf(key: string): string {
    const label = escapedLabelName(key);
    return label.startsWith('__') || this.reserved.includes(label) ? `key_${label}` : label;
  }
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** The values of keys that are spelled alike, as OpenTelemetry's specification joins them. */
function joined(values: readonly unknown[]): string {
  return [...new Set(values.map(textOf))].filter((text) => text !== '').join(';');
}

function escaped(value: string): string {
  return NEEDS_ESCAPE.test(value) ? value.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n') : value;
}

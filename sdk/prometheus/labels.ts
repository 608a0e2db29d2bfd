import { compareText, groupBy, getOrInsert } from '../../core/collections';
import { escapedLabelName } from '../../core/convention/prometheus';
import type { Attribute } from '../api/attribute-value';

const NEEDS_ESCAPE = /[\\"\n]/;

/** One label of the series that have some sequence of keys. */
interface LabelSlot {
  /** What goes before its value, as the first label and as a later one. */
  readonly opening: string;
  readonly continuing: string;
  /** The positions of the attributes that give it. Nearly always one. */
  readonly positions: readonly number[];
  /** Where the label's first value came from. */
  readonly first: { readonly key: string; readonly type: string };
}

/**
 * Writes attributes as the text between a sample's braces. Two sets of attributes give the same text exactly if
 * Prometheus takes them for the same series: it knows only strings, and an empty one is no label.
 */
export class LabelWriter {
  /** False for as long as different attributes have surely given different texts. */
  mayHaveRepeated = false;
  private readonly firsts = new Map<string, LabelSlot['first']>();
  private readonly placesByKeys = new Map<string, LabelSlot[]>();
  private keys: readonly string[] = [];
  private places: readonly LabelSlot[] = [];

  /** `reserved` are the labels that the caller adds itself. */
  constructor(private readonly reserved: readonly string[] = []) {}

  write(attributes: readonly Attribute[]): string {
    let text = '';
    for (const { opening, continuing, positions, first } of this.placesOf(attributes)) {
      const given = attributes[positions[0]!]!.content;
      const value = positions.length === 1 ? textOf(given) : joined(positions.map((at) => attributes[at]!.content));
      if (value === '' || typeof given !== first.type) this.mayHaveRepeated = true;
      if (value !== '') text += `${text === '' ? opening : continuing}${escaped(value)}"`;
    }
    return text;
  }

  private placesOf(attributes: readonly Attribute[]): readonly LabelSlot[] {
    // A series nearly always has the keys of the one before it.
    const isSame = attributes.length === this.keys.length && attributes.every(({ key }, at) => key === this.keys[at]);
    if (isSame) return this.places;
    this.keys = attributes.map(({ key }) => key);
    return (this.places = getOrInsert(this.placesByKeys, JSON.stringify(this.keys), () => this.layOut(attributes)));
  }

  private layOut(attributes: readonly Attribute[]): LabelSlot[] {
    const byLabel = groupBy(this.keys.toSorted(), (key) => this.labelOf(key));
    return [...byLabel]
      .sort(([a], [b]) => compareText(a, b))
      .map(([label, keys]) => {
        const positions = keys.map((key) => this.keys.indexOf(key));
        const type = typeof attributes[positions[0]!]!.content;
        const first = getOrInsert(this.firsts, label, () => ({ key: keys[0], type }));
        if (keys.some((key) => key !== first.key)) this.mayHaveRepeated = true;
        return { opening: `${label}="`, continuing: `,${label}="`, positions, first };
      });
  }

  private labelOf(key: string): string {
    const label = escapedLabelName(key);
    return label.startsWith('__') || this.reserved.includes(label) ? `key_${label}` : label;
  }
}

function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  return typeof value === 'number' ? String(value) : JSON.stringify(value);
}

/** The values of keys that are spelled alike, as OpenTelemetry's specification joins them. */
function joined(values: readonly unknown[]): string {
  return [...new Set(values.map(textOf))].filter((text) => text !== '').join(';');
}

function escaped(value: string): string {
  return NEEDS_ESCAPE.test(value) ? value.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n') : value;
}

import { quote } from '../../core/quote';
import { describeValue, reasonOf } from './unknown-values';

export type Scalar = string | number | boolean;

/** A library's list may have gaps, which OpenTelemetry's specification wants kept. */
export type Content = Scalar | (Scalar | null)[];

/** Attributes that have been checked: our own copy, with nothing absent. */
export type CleanAttributes = Record<string, Content>;

/** One attribute of a point. Points mostly share these objects, so what is made of one can be used again. */
export interface Attribute {
  readonly key: string;
  readonly content: Content;
}

/** Elasticsearch has refused longer dimension values. */
export const MAX_VALUE_BYTES = 1024;

/** The largest JavaScript number that fits a signed 64-bit integer. */
export const INT64_MAX = 2 ** 63 - 1024;

const MAX_BYTES_PER_CODE_UNIT = 3;

/** All three are undefined for an absent attribute. */
interface CleanValue {
  readonly value?: Content;
  readonly isCut?: boolean;
  /** Why there is no value; goes on from the attribute's name. */
  readonly fault?: string;
}

export function toObject(attributes: readonly Attribute[]): CleanAttributes {
  const object: CleanAttributes = {};
  for (const { key, content } of attributes) object[key] = content;
  return object;
}

export function toList(attributes: CleanAttributes): Attribute[] {
  return Object.entries(attributes).map(([key, content]) => ({ key, content }));
}

/** Reads one attribute as it will be sent. Never throws, whatever the object does. */
export function cleanValue(attributes: object, key: string, allowsGaps = false): CleanValue {
  try {
    const given = (attributes as Record<string, unknown>)[key];
    if (given === undefined || given === null) return {};
    return Array.isArray(given) ? cleanList(given, allowsGaps) : cleanScalar(given);
  } catch (error) {
    return { fault: `could not be read: ${quote(reasonOf(error))}` };
  }
}

/** A quick test that most values pass: those need no cleaning. */
export function isCleanScalar(given: unknown): boolean {
  if (typeof given === 'string')
    return given.length * MAX_BYTES_PER_CODE_UNIT <= MAX_VALUE_BYTES && given.isWellFormed();
  return typeof given === 'number' ? Math.abs(given) <= INT64_MAX : typeof given === 'boolean';
}

function cleanList(list: readonly unknown[], allowsGaps: boolean): CleanValue {
  const items: (Scalar | null)[] = [];
  const type = typeof list.find((given) => given != null);
  let isCut = false;
  for (const given of list) {
    if (given == null && allowsGaps) {
      items.push(null);
      continue;
    }
    const item = cleanScalar(given);
    if (item.value === undefined || typeof item.value !== type) {
      return { fault: 'is an array, but not of only strings, only numbers or only booleans' };
    }
    // V8 keeps the whole of a long text alive for a part that was cut from it, so the part is copied.
    items.push(typeof item.value === 'string' ? Buffer.from(item.value).toString() : item.value);
    isCut ||= item.isCut === true;
  }
  return { value: items, isCut };
}

function cleanScalar(given: unknown): CleanValue & { readonly value?: Scalar } {
  if (typeof given === 'string') return cleanText(given);
  if (typeof given === 'boolean') return { value: given };
  if (typeof given !== 'number') {
    return {
      fault: `is ${describeValue(given)}, but must be a string, a number, a boolean or an array of one of those`,
    };
  }
  // Adding zero turns -0 into 0.
  return Math.abs(given) <= INT64_MAX ? { value: given + 0 } : { fault: `is ${given}, but must lie within ±2^63` };
}

/** Two texts that would be the same in UTF-8 must be the same here, or one series would be sent twice. */
function cleanText(text: string): { readonly value: string; readonly isCut?: boolean } {
  if (isCleanScalar(text)) return { value: text };
  // `write` stops before a character that does not fit.
  const bytes = Buffer.allocUnsafe(MAX_VALUE_BYTES);
  const value = bytes.toString('utf8', 0, bytes.write(text.slice(0, MAX_VALUE_BYTES + 1)));
  return { value, isCut: value.length < text.length };
}

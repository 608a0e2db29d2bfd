import { InputError } from '../../../core/input-error';
import { quote } from '../../../core/quote';

export interface Duration {
  readonly text: string;
  readonly ms: number;
}

const MS_PER_UNIT: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** `source` is the option that gave the text, for the error. */
export function parseDuration(text: string, source: string): Duration {
  const [, amount, unit = ''] = /^(\d+)(ms|[smhd])$/.exec(text) ?? [];
  const ms = Number(amount) * (MS_PER_UNIT[unit] ?? NaN);
  if (Number.isSafeInteger(ms)) return { text, ms };
  const remedy = amount === undefined ? 'Give a whole number and d, h, m, s or ms, such as 90d' : 'Give a shorter one';
  throw new InputError(`${source}: ${quote(text)} is not a duration that Elasticsearch takes. ${remedy}.`);
}

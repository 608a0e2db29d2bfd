import { context, isSpanContextValid, trace, TraceFlags } from '@opentelemetry/api';

/** One recorded value, and the sampled span that it was recorded in. The ids are hexadecimal. */
export interface Exemplar {
  readonly traceId: string;
  readonly spanId: string;
  readonly value: number;
  readonly timeMs: number;
}

interface Slot {
  readonly exemplar: Exemplar;
  /** How many exemplars it has taken since the series was last read. */
  taken: number;
  isPushed: boolean;
}

/** After so many, a slot keeps its exemplar until the next read. A busy series then skips the look-up of the span. */
const TAKES_BETWEEN_READS = 8;

/** The exemplars of one series: a recent one for each slot. A counter has one slot, and a histogram one for each bucket. */
export type ExemplarSlots = (Slot | undefined)[];

/** Keeps the value as the exemplar of its slot, if a sampled span is active. */
export function offerExemplar(series: { exemplars: ExemplarSlots | undefined }, at: number, value: number): void {
  const taken = series.exemplars?.[at]?.taken ?? 0;
  if (taken >= TAKES_BETWEEN_READS) return;
  const span = trace.getSpanContext(context.active());
  if (span === undefined || (span.traceFlags & TraceFlags.SAMPLED) === 0 || !isSpanContextValid(span)) return;
  const exemplar = { traceId: span.traceId, spanId: span.spanId, value, timeMs: Date.now() };
  (series.exemplars ??= [])[at] = { exemplar, taken: taken + 1, isPushed: false };
}

/** In rising order of their values. The push gets each exemplar once, and other readers get it until it is replaced. */
export function readExemplars(slots: ExemplarSlots, isPush: boolean): Exemplar[] {
  const exemplars: Exemplar[] = [];
  for (const slot of slots) {
    if (slot === undefined) continue;
    if (!isPush || !slot.isPushed) exemplars.push(slot.exemplar);
    slot.isPushed ||= isPush;
    slot.taken = 0;
  }
  return exemplars.sort((a, b) => a.value - b.value);
}

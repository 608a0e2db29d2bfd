import type { SeriesWalk } from '../instruments/base';
import type { InstrumentContext, Definition } from '../instruments/definition';
import { ObservedInstrument } from '../instruments/observed';
import type { InstrumentSet } from '../instruments/registration/instrument-set';
import { addHealthMetrics } from './health-metrics';
import { type CollectedMetric, toMetrics } from './metric';
import type { Pacing, PointSource, Slices } from './source';

/** How many series are handled before the event loop gets a turn. */
const SLICE = 250;

interface Walk {
  readonly definition: Definition;
  readonly isDelta: boolean;
  readonly series: SeriesWalk;
}

/** Turns the series of a registry's instruments into points. */
export class Collector implements PointSource {
  private round: Promise<void> | undefined;

  constructor(
    private readonly instruments: InstrumentSet,
    private readonly context: InstrumentContext,
  ) {}

  get activity(): number {
    return this.context.activity;
  }

  get lostPoints(): number {
    return this.instruments.lostPoints;
  }

  hasUnsent(): boolean {
    return this.instruments.hasUnsent();
  }

  keepTotals(): void {
    this.context.keepsTotals = true;
  }

  async observe(pacing: Pacing): Promise<void> {
    if (this.round !== undefined) await pacing.wait(this.round);
    // One round at a time: a caller that has waited for as long as it can makes do with what is stored.
    if (this.round === undefined)
      await (this.round = this.runCallbacks(pacing).finally(() => (this.round = undefined)));
  }

  collect(): Slices {
    return inSlices(this.drained());
  }

  totals(): Slices {
    return inSlices(this.totalled(this.context.clock.now()));
  }

  private async runCallbacks(pacing: Pacing): Promise<void> {
    const { instruments, context } = this;
    if (context.round++ === 0) addHealthMetrics(instruments, context);
    const waiting = new Map<ObservedInstrument, Promise<void>[]>();
    for (const instrument of instruments.all()) {
      if (!(instrument instanceof ObservedInstrument) || !instrument.isOn) continue;
      const answers = instrument.start(pacing.timeoutMs);
      if (answers.length === 0) await store(instrument, pacing);
      else waiting.set(instrument, answers);
    }
    if (waiting.size > 0) await pacing.wait(Promise.all([...waiting.values()].flat()));
    for (const instrument of waiting.keys()) await store(instrument, pacing);
  }

  private *drained(): Generator<Walk> {
    const { clock } = this.context;
    const names = new Set<string>();
    clock.advance();
    for (const instrument of this.instruments.takeForCollection()) {
      const { definition, isDelta } = instrument;
      // An instrument that was closed and registered again must not give one series two points at one time.
      const ownNames = [definition.name, definition.legacy.name ?? definition.name];
      if (ownNames.some((name) => names.has(name))) {
        clock.advance();
        names.clear();
      }
      for (const name of ownNames) names.add(name);
      yield { definition, isDelta, series: instrument.drain() };
    }
  }

  private *totalled(timeMs: number): Generator<Walk> {
    for (const instrument of this.instruments.all()) {
      yield { definition: instrument.definition, isDelta: false, series: instrument.totals(timeMs) };
    }
  }
}

function* inSlices(walks: Iterable<Walk>): Slices {
  let metrics: CollectedMetric[] = [];
  let room = SLICE;
  for (const { definition, isDelta, series } of walks) {
    for (let start = 0; start < series.length;) {
      const end = Math.min(start + room, series.length);
      metrics.push(...toMetrics(definition, isDelta, series.points(start, end)));
      room -= end - start;
      start = end;
      if (room > 0) continue;
      yield metrics;
      metrics = [];
      room = SLICE;
    }
  }
  yield metrics;
}

async function store(instrument: ObservedInstrument, pacing: Pacing): Promise<void> {
  const steps = instrument.store();
  for (let done = 1; !steps.next().done; done++) {
    if (done % SLICE === 0) await pacing.pause();
  }
}

import type { Context } from '../instruments/definition';
import { ObservedInstrument } from '../instruments/observed';
import type { InstrumentSet } from '../instruments/registration/instrument-set';
import { addHealthMetrics } from './health-metrics';
import { type Metric, toMetrics } from './metric';
import type { Pacing, PointSource, Slices } from './source';

/** How many series are handled before the event loop gets a turn. */
const SLICE = 250;

/** Turns the series of a registry's instruments into points. */
export class Collector implements PointSource {
  constructor(
    private readonly instruments: InstrumentSet,
    private readonly context: Context,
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

  async observe(pacing: Pacing): Promise<void> {
    const { instruments, context } = this;
    if (context.round++ === 0) addHealthMetrics(instruments, context);
    const waiting = new Map<ObservedInstrument, Promise<void>>();
    for (const instrument of instruments.all()) {
      if (!(instrument instanceof ObservedInstrument) || !instrument.isOn) continue;
      const answer = instrument.callback.start(pacing.timeoutMs);
      if (answer === undefined) await store(instrument, pacing);
      else waiting.set(instrument, answer);
    }
    if (waiting.size > 0) await pacing.wait(Promise.all(waiting.values()));
    for (const instrument of waiting.keys()) await store(instrument, pacing);
  }

  *collect(): Slices {
    const { clock } = this.context;
    const names = new Set<string>();
    let metrics: Metric[] = [];
    let room = SLICE;
    clock.advance();
    for (const instrument of this.instruments.takeForCollection()) {
      // An instrument that was closed and registered again must not give one series two points at one time.
      const ownNames = [instrument.name, instrument.definition.legacy.name ?? instrument.name];
      if (ownNames.some((name) => names.has(name))) {
        clock.advance();
        names.clear();
      }
      for (const name of ownNames) names.add(name);

      const all = instrument.beginCollection();
      for (let done = 0; done < all.length;) {
        const slice = all.slice(done, done + room);
        metrics.push(...toMetrics(instrument.definition, instrument.isDelta, instrument.collect(slice)));
        done += slice.length;
        room -= slice.length;
        if (room > 0) continue;
        yield metrics;
        metrics = [];
        room = SLICE;
      }
    }
    yield metrics;
  }
}

async function store(instrument: ObservedInstrument, pacing: Pacing): Promise<void> {
  const steps = instrument.store();
  for (let done = 1; !steps.next().done; done++) {
    if (done % SLICE === 0) await pacing.pause();
  }
}

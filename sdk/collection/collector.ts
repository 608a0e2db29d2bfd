import { type BaseInstrument, PUSH } from '../instruments/base';
import type { InstrumentContext, ReaderId } from '../instruments/definition';
import { ObservedInstrument } from '../instruments/observed';
import type { Point } from '../instruments/point';
import type { InstrumentSet } from '../instruments/registration/instrument-set';
import { Synchronous } from '../instruments/synchronous';
import { addHealthMetrics } from './health-metrics';
import { type CollectedMetric, splitSummary, toMetrics } from './metric';
import { type Pacing, type PointSource, type Reader, SLICE, type Slices } from './source';

/** Points that have waited longer than this for room in the queue get a new time. */
const MAX_WAIT_MS = 60_000;

/** Reads the totals of the instruments that are on. */
export class InstrumentReader implements Reader {
  constructor(
    protected readonly instruments: InstrumentSet,
    protected readonly context: InstrumentContext,
    readonly id: ReaderId = {},
  ) {}

  async observe(pacing: Pacing): Promise<void> {
    const store = await this.ask(pacing);
    await store();
  }

  async ask(pacing: Pacing): Promise<() => Promise<void>> {
    const { instruments, context } = this;
    if (context.round++ === 0) addHealthMetrics(instruments, context);
    const included = context.askIncluded?.(pacing);
    const observed = instruments.all().filter((instrument) => instrument instanceof ObservedInstrument);
    const asked = observed.map((instrument) => ({ instrument, requests: instrument.ask(pacing.timeoutMs) }));
    const answers = asked.flatMap(({ requests }) => requests.flatMap(({ answered }) => answered ?? []));
    if (answers.length > 0) await pacing.wait(Promise.all(answers));
    const copyIncluded = await included;

    return async () => {
      let done = 0;
      for (const { instrument, requests } of asked) {
        const steps = instrument.store(this.id, requests);
        while (!steps.next().done) if (++done % SLICE === 0) await pacing.pause();
      }
      await copyIncluded?.(this.id);
    };
  }

  collect(): Slices {
    return inSlices(this.steps());
  }

  /** Yields an instrument's points a part at a time, each with the number of series that were handled for it. */
  protected *steps(): Generator<CollectionStep> {
    const timeMs = this.context.clock.now();
    const instruments = this.instruments.all().filter(({ isOn }) => isOn);
    // Of two metrics that a scrape would give the same name, the first keeps it, and that must not be an included one.
    instruments.sort((a, b) => Number('origin' in a.definition) - Number('origin' in b.definition));
    for (const instrument of instruments) yield* this.read(instrument, timeMs);
  }

  /** `adjust` gets each part of the points at the moment when it is handed over. */
  protected *read(
    instrument: BaseInstrument,
    timeMs: number,
    adjust = (points: Point[]): Point[] => points,
  ): Generator<CollectionStep> {
    const isDelta = instrument.isDeltaFor(this.id);
    const points = instrument.collect(this.id, timeMs);
    for (let start = 0; start < points.length; start += SLICE) {
      const part = adjust(points.slice(start, start + SLICE));
      const metrics = toMetrics(instrument.definition, isDelta, part);
      yield { series: part.length, metrics: this.id === PUSH ? metrics.flatMap(splitSummary) : metrics };
    }
  }
}

/** The reader of the push, which also takes what closed instruments and removed series still hold. */
export class Collector extends InstrumentReader implements PointSource {
  /** Where deltas of the previous collection and of this one were made to end, by the attribute list of their series. */
  private earlierEnds = new Map<Point['attributes'], number>();
  private movedEnds = new Map<Point['attributes'], number>();

  constructor(instruments: InstrumentSet, context: InstrumentContext) {
    super(instruments, context, PUSH);
  }

  get activity(): number {
    return this.context.activity;
  }

  get lostPoints(): number {
    return this.instruments.lostPoints;
  }

  hasUnsent(): boolean {
    return this.instruments.hasUnsent();
  }

  openReader(): Reader {
    this.context.keepsTotals = true;
    return new InstrumentReader(this.instruments, this.context);
  }

  protected override *steps(): Generator<CollectionStep> {
    const { clock } = this.context;
    const names = new Set<string>();
    clock.advance();
    this.earlierEnds = this.movedEnds;
    this.movedEnds = new Map();
    for (const instrument of this.instruments.takeForCollection()) {
      if (instrument instanceof Synchronous) {
        const steps = instrument.freeIdle();
        while (!steps.next().done) yield { series: 1, metrics: [] };
      }
      const { name, legacy } = instrument.definition;
      // An instrument that was closed and registered again must not give one series two points at one time.
      const ownNames = [name, legacy.name ?? name];
      if (ownNames.some((own) => names.has(own))) {
        clock.advance();
        names.clear();
      }
      for (const own of ownNames) names.add(own);
      yield* this.read(instrument, clock.stamp, (points) => this.withPresentTime(points, instrument.isDeltaFor(PUSH)));
    }
  }

  /**
   * A full queue can stop a collection for hours, and a receiver may refuse points that old. So the points that have
   * waited long take the time at which the push went on, and the next delta of their series starts there.
   */
  private withPresentTime(points: Point[], isDelta: boolean): Point[] {
    const { clock } = this.context;
    const [takenMs, presentMs] = [points[0]!.timeMs, clock.toWallClock(clock.stamp)];
    const timeMs = Math.abs(presentMs - takenMs) > MAX_WAIT_MS ? presentMs : takenMs;
    if (this.earlierEnds.size === 0 && timeMs === takenMs) return points;
    return points.map((point) => {
      if (isDelta && point.timeMs !== timeMs) this.movedEnds.set(point.attributes, timeMs);
      return { ...point, startMs: this.earlierEnds.get(point.attributes) ?? point.startMs, timeMs };
    });
  }
}

interface CollectionStep {
  readonly series: number;
  readonly metrics: readonly CollectedMetric[];
}

/** Joins small steps, so that a registry with few series is read in one slice. */
function* inSlices(steps: Iterable<CollectionStep>): Slices {
  let slice: CollectedMetric[] = [];
  let handled = 0;
  for (const { series, metrics } of steps) {
    slice.push(...metrics);
    handled += series;
    if (handled < SLICE) continue;
    yield slice;
    slice = [];
    handled = 0;
  }
  yield slice;
}

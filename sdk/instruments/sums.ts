import type { BoundCounter, BoundUpDownCounter, Counter, UpDownCounter } from '../api/instruments';
import { Bound, Synchronous } from './synchronous';

export class CounterInstrument extends Synchronous implements Counter {
  increment(attributes?: unknown): void {
    const series = this.seriesFor(attributes);
    if (series !== undefined) series.value++;
  }

  incrementBy(value: number | bigint, attributes?: unknown): void {
    if (!this.check.accepts(value)) return;
    const series = this.seriesFor(attributes);
    if (series !== undefined) series.value += Number(value);
  }

  zero(attributes?: unknown): void {
    this.seriesFor(attributes);
  }

  bind(attributes?: unknown): BoundCounter {
    return new CounterHandle(this, attributes);
  }
}

class CounterHandle extends Bound<unknown, CounterInstrument> implements BoundCounter {
  increment(): void {
    const series = this.openSeries();
    if (series !== undefined) series.value++;
  }

  incrementBy(value: number | bigint): void {
    if (!this.owner.check.accepts(value)) return;
    const series = this.openSeries();
    if (series !== undefined) series.value += Number(value);
  }
}

export class UpDownCounterInstrument extends Synchronous implements UpDownCounter {
  add(value: number | bigint, attributes?: unknown): void {
    if (!this.check.accepts(value)) return;
    const series = this.seriesFor(attributes);
    if (series !== undefined) series.value += Number(value);
  }

  bind(attributes?: unknown): BoundUpDownCounter {
    return new UpDownCounterHandle(this, attributes);
  }
}

class UpDownCounterHandle extends Bound<unknown, UpDownCounterInstrument> implements BoundUpDownCounter {
  add(value: number | bigint): void {
    if (!this.owner.check.accepts(value)) return;
    const series = this.openSeries();
    if (series !== undefined) series.value += Number(value);
  }
}

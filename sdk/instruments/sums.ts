import type { BoundCounter, BoundUpDownCounter, Counter, UpDownCounter } from '../api/instruments';
import { offerExemplar } from '../storage/exemplars';
import type { Series } from '../storage/series';
import { Bound, Synchronous } from './synchronous';

export class CounterInstrument extends Synchronous implements Counter {
  increment(attributes?: unknown): void {
    this.addTo(this.seriesFor(attributes), 1);
  }

  incrementBy(value: number | bigint, attributes?: unknown): void {
    if (this.check.accepts(value)) this.addTo(this.seriesFor(attributes), Number(value));
  }

  zero(attributes?: unknown): void {
    this.seriesFor(attributes);
  }

  bind(attributes?: unknown): BoundCounter {
    return new CounterHandle(this, attributes);
  }

  addTo(series: Series | undefined, value: number): void {
    if (series === undefined) return;
    series.value += value;
    if (this.keepsExemplars) offerExemplar(series, 0, value);
  }
}

class CounterHandle extends Bound<unknown, CounterInstrument> implements BoundCounter {
  increment(): void {
    this.owner.addTo(this.openSeries(), 1);
  }

  incrementBy(value: number | bigint): void {
    if (this.owner.check.accepts(value)) this.owner.addTo(this.openSeries(), Number(value));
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

import type { BoundGauge, GaugeMetric } from '../api/instruments';
import type { Series } from '../storage/series';
import { Bound, Synchronous } from './synchronous';

export class GaugeInstrument extends Synchronous implements GaugeMetric {
  set(value: number | bigint, attributes?: unknown): void {
    if (!this.check.accepts(value)) return;
    const series = this.seriesFor(attributes);
    // Adding zero turns -0 into 0.
    if (series !== undefined) series.value = Number(value) + 0;
  }

  add(value: number | bigint, attributes?: unknown): void {
    if (!this.check.accepts(value)) return;
    const series = this.seriesFor(attributes);
    if (series !== undefined) series.value += Number(value);
  }

  get(attributes?: unknown): number | undefined {
    return valueOf(this.find(this.check.resolve(attributes)));
  }

  bind(attributes?: unknown): BoundGauge {
    return new GaugeHandle(this, attributes);
  }
}

/** OpenTelemetry's synchronous gauge: under delta temporality a value is sent once, and its series then freed. */
export class OneShotGaugeInstrument extends GaugeInstrument {
  protected override get repeats(): boolean {
    return this.context.temporality === 'cumulative';
  }
}

class GaugeHandle extends Bound<unknown, GaugeInstrument> implements BoundGauge {
  set(value: number | bigint): void {
    if (!this.owner.check.accepts(value)) return;
    const series = this.openSeries();
    if (series !== undefined) series.value = Number(value) + 0;
  }

  add(value: number | bigint): void {
    if (!this.owner.check.accepts(value)) return;
    const series = this.openSeries();
    if (series !== undefined) series.value += Number(value);
  }

  get(): number | undefined {
    return valueOf(this.owner.find(this.attributes));
  }
}

function valueOf(series: Series | undefined): number | undefined {
  return series?.hasValue ? series.value : undefined;
}

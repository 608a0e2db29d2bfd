import type { Measure } from '../questions';
import { isFraction, unitOf } from '../reading';
import type { QueryableMetric } from '../subjects';

/** Grafana's ids by UCUM code. */
const UNITS = new Map(
  Object.entries({
    ...{ ns: 'ns', us: 'µs', ms: 'ms', s: 's', min: 'm', h: 'h', d: 'd' },
    ...{ bit: 'bits', By: 'bytes', KiBy: 'kbytes', MiBy: 'mbytes', GiBy: 'gbytes', TiBy: 'tbytes' },
    ...{ kBy: 'deckbytes', MBy: 'decmbytes', GBy: 'decgbytes', TBy: 'dectbytes' },
    ...{ 'bit/s': 'binbps', 'By/s': 'binBps', 'KiBy/s': 'KiBs', 'MiBy/s': 'MiBs', 'kBy/s': 'KBs', 'MBy/s': 'MBs' },
    ...{ '%': 'percent', Cel: 'celsius', Hz: 'hertz', W: 'watt', J: 'joule', 'J/s': 'watt', V: 'volt', A: 'amp' },
    ...{ '': 'short', '/s': 'cps' },
  }),
);

export function grafanaUnit(subject: QueryableMetric, measure: Measure): string {
  if (measure !== 'rate' && isFraction(subject)) return 'percentunit';
  // An annotation such as `{order}` and the unit 1 both mean a plain number.
  const own = unitOf(subject).replace(/\{[^}]*\}|^1(?=$|\/)/g, '');
  const unit = measure === 'rate' ? `${own}/s` : own;
  return UNITS.get(unit) ?? `suffix: ${unit}`;
}

import type { Scan } from '../../core/analysis/model';
import { describePlace } from '../check/finding';
import { printable } from '../../core/quote';
import type { Skipped } from '../../core/files/place';
import { note } from '../terminal';

/** Says on stderr what a generated result lacks. `fate` is what became of each entry. */
export function noteLeftOut(scan: Scan, leftOut: readonly Skipped[], fate = 'left out'): void {
  for (const entry of leftOut) note(`${describePlace(entry)}: ${fate}. ${printable(entry.reason)}`);
  if (scan.metrics.length === 0) note('The scanned code declares no metrics.');
}

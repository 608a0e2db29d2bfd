import type { CleanAttributes } from '../api/attribute-value';
import type { PointSource } from '../collection/source';
import type { HealthCounts } from '../instruments/definition';
import type { Log } from '../settings/log';
import type { Settings } from '../settings/settings';
import type { Clock } from '../storage/clock';

/** What the push is given. */
export interface DeliveryParts {
  readonly settings: Settings;
  readonly source: PointSource;
  readonly resource: () => CleanAttributes;
  readonly clock: Pick<Clock, 'advance'>;
  readonly health: Pick<HealthCounts, 'failedExports' | 'queueBytes' | 'rejectedPoints'>;
  readonly log: Log;
}

import type { LibraryId } from '../convention/call-shape';

/** Tags that instruct a StatsD server, such as the buckets for gostatsd, and are never stored. */
const CONTROL_TAG = /^(?:gsd_histogram$|dd\.internal\.)/;

/** Whether a key is no attribute, so that it is neither judged nor renamed. */
export function isControlKey(key: string, library: LibraryId): boolean {
  return library === 'hot-shots' && CONTROL_TAG.test(key);
}

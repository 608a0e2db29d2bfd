import type { LibraryId } from '../convention/call-shape';
import { LIBRARIES } from './table';

/** Whether a key instructs the server and is no attribute, so that it is neither judged nor renamed. */
export function isControlKey(key: string, library: LibraryId): boolean {
  return LIBRARIES[library].controlKeys?.test(key) ?? false;
}

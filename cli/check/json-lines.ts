import { findNodeAtLocation, type JSONPath, parseTree } from 'jsonc-parser';
import { positionsIn } from '../../core/files/lines';

/** Returns a look-up from the path of a value in a JSON text to the line on which the value starts. */
export function linesOfJson(text: string): (...path: JSONPath) => number {
  const root = parseTree(text);
  const positionAt = positionsIn(text);
  return (...path) => positionAt((root && findNodeAtLocation(root, path))?.offset ?? 0).line;
}

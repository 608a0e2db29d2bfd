import type { Edit } from '../../../core/files/edits';
import type { DocumentText } from '../documents/text';

/** The edit that renames a field in a query, with the field's whole names. */
export interface FieldRename extends Edit {
  readonly from: string;
  readonly to: string;
  readonly isMetric: boolean;
}

/** A bridge in a query, and the stretch of it that stays when it is taken out. */
export interface FoundBridge {
  readonly start: number;
  readonly end: number;
  readonly kept: readonly [number, number];
}

/** A language of Kibana that can read two fields as one. */
export interface ElasticLanguage {
  /** The edits that bridge a query, on top of the renames, or the end of a sentence that says why there are none. */
  bridge(query: DocumentText, renames: readonly FieldRename[]): Edit[] | string;
  find(query: DocumentText, isOld: (old: string, current: string) => boolean): FoundBridge[];
}

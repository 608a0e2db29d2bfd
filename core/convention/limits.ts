export const MAX_NAME_LENGTH = 255;
export const MAX_SEGMENT_LENGTH = 30;

/** Neither the root nor a metric's suffix counts as a segment. */
export const MAX_SEGMENTS = 8;
export const MIN_ATTRIBUTE_SEGMENTS = 2;

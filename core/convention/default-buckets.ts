const POWERS_OF_ROOT_TWO = Array.from({ length: 51 }, (_, step) => 2 ** ((step - 16) / 2));

/** The bounds of a histogram of this registry that names none. They are Elasticsearch's own defaults. */
export const DEFAULT_BOUNDARIES = {
  double: POWERS_OF_ROOT_TWO,
  long: [...new Set(POWERS_OF_ROOT_TWO.map(Math.round))].filter((boundary) => boundary > 0),
};

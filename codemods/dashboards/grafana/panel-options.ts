import { DocumentText } from '../documents/text';
import { type MappingEntry, Mapping, textsOf, walk } from '../documents/tree';

/** What a panel's transformations, overrides and links say about the results of its queries. */
export interface PanelOptions {
  readonly labels: DocumentText[];
  /** Names of columns or of series. */
  readonly fields: DocumentText[];
  /** Regular expressions over the names of columns or of series. */
  readonly patterns: DocumentText[];
  /** Field names that the panel itself makes up, in a legend or a transformation. */
  readonly ownNames: Set<string>;
  makesColumns: boolean;
}

/** Options whose keys are field names. */
const KEYED_BY_FIELD = new Set([
  'excludeByName',
  'includeByName',
  'indexByName',
  'renameByName',
  'fields',
  'aliasColors',
]);
/** Options whose value is a field name, or a list of them. */
const NAMING_A_FIELD = new Set([
  ...['byField', 'field', 'fieldName', 'fields', 'names', 'include', 'source', 'left', 'right', 'targetField'],
  ...['columnField', 'rowField', 'valueField', 'nameField', 'xField', 'colorByField', 'tableColumn', 'pattern'],
]);
/** Options whose value is a label, or a list of them. */
const NAMING_A_LABEL = new Set(['keepLabels', 'valueLabel', 'join']);
/** Transformations that turn labels into columns. */
const MAKING_COLUMNS = new Set(['labelsToFields', 'timeSeriesTable', 'joinByLabels']);

const LINKED_LABEL = /__(?:field|series)\.labels(?:\.(\w+)|\[["']([^"']+)["']\])/dg;
const LINKED_FIELD = /__data\.fields(?:\.(\w+)|\[["']([^"']+)["']\])/dg;

export function readPanelOptions(panel: Mapping, targets: ReadonlySet<Mapping>): PanelOptions {
  const options: PanelOptions = { labels: [], fields: [], patterns: [], ownNames: new Set(), makesColumns: false };
  walk(panel, (node) => {
    for (const { value } of namesMadeBy(node)) options.ownNames.add(value);
    if (targets.has(node)) return false;
    readById(node, options);
    for (const entry of node.entries) readByKey(entry, options);
    return true;
  });
  return options;
}

function namesMadeBy(node: Mapping): DocumentText[] {
  const renames = (node.mapping('renameByName')?.entries ?? []).flatMap(({ key, value }) =>
    textsOf(value).filter((name) => name.value !== key.value),
  );
  // A calculated field has a `mode`. Elsewhere `alias` refers to a series.
  return [...renames, ...textsOf(node.get('legendFormat')), ...textsOf(node.has('mode') ? node.get('alias') : null)];
}

/** A transformation or a matcher, whose id says what its options mean. */
function readById(node: Mapping, options: PanelOptions): void {
  const id = node.string('id') ?? node.string('kind') ?? '';
  if (MAKING_COLUMNS.has(id) || node.get('labelsToFields') === true) options.makesColumns = true;
  if (id === 'byName') options.fields.push(...textsOf(node.get('options')));
  if (id === 'byRegexp') options.patterns.push(...textsOf(node.get('options')));
  if (id === 'renameByRegex') options.patterns.push(...textsOf(node.mapping('options')?.get('regex')));
  if (id === 'joinByLabels') options.labels.push(...textsOf(node.mapping('options')?.get('value')));
}

function readByKey({ key: { value: key }, value }: MappingEntry, { fields, labels, patterns }: PanelOptions): void {
  const inItems = (inner: string): DocumentText[] =>
    (Array.isArray(value) ? value : []).flatMap((item) => (item instanceof Mapping ? textsOf(item.get(inner)) : []));

  if (value instanceof Mapping && KEYED_BY_FIELD.has(key)) fields.push(...value.entries.map((entry) => entry.key));
  // Any of these options may be a regular expression, written between slashes.
  for (const text of NAMING_A_FIELD.has(key) ? textsOf(value) : []) {
    const isPattern = /^\/.*\/$/.test(text.value) || (key === 'pattern' && /[|^$]/.test(text.value));
    (isPattern ? patterns : fields).push(text);
  }
  if (NAMING_A_LABEL.has(key)) labels.push(...textsOf(value));
  if (key === 'sortBy') fields.push(...inItems('displayName'));
  if (key === 'seriesOverrides') fields.push(...inItems('alias'));
  if (value instanceof DocumentText && value.value.includes('__')) {
    labels.push(...value.captures(LINKED_LABEL));
    fields.push(...value.captures(LINKED_FIELD));
  }
}

import { type ArgumentPlace, type CallShape, LIBRARY_IDS, OPTIONAL_PLACES } from './call-shape';
import { INSTRUMENT_KINDS } from './instruments';
import { JsonValue } from '../json-shape';
import { MAX_SEGMENT_LENGTH } from './limits';
import { quote } from '../quote';

/** The contents of `es-metrics.config.json`, typed loosely enough to take the imported file as it is. */
export interface ConventionConfig {
  readonly $schema?: string;
  readonly root?: string;
  readonly allowMetrics?: readonly string[];
  readonly allowAttributes?: readonly string[];
  readonly skip?: {
    readonly metrics?: readonly string[];
    readonly attributes?: Readonly<Record<string, readonly string[]>>;
  };
  readonly wrappers?: readonly object[];
  readonly exclude?: readonly string[];
}

/** A checked configuration, with every default filled in. */
export interface Convention {
  readonly root: string;
  /** Patterns of names that are valid for good, with any keys that are not denied. */
  readonly allowMetrics: readonly string[];
  readonly allowAttributes: readonly string[];
  readonly skip: {
    /** Patterns, with `*` as a wildcard. */
    readonly metrics: readonly string[];
    /** Attribute names by metric pattern. */
    readonly attributes: Readonly<Record<string, readonly string[]>>;
  };
  readonly wrappers: readonly CallShape[];
  /** Patterns of the files that the commands leave out. */
  readonly exclude: readonly string[];
}

const ROOT = /^[a-z][a-z0-9]*(?:_[a-z0-9]+)*$/;

export const DEFAULT_CONVENTION: Convention = {
  root: 'es',
  allowMetrics: [],
  allowAttributes: [],
  skip: { metrics: [], attributes: {} },
  wrappers: [],
  exclude: [],
};

/** Checks the contents of `es-metrics.config.json`. Throws an `InputError` that starts with `source`. */
export function parseConvention(contents: unknown, source: string): Convention {
  const config = new JsonValue(contents, source).withKeys(['$schema', ...Object.keys(DEFAULT_CONVENTION)]);
  config.get('$schema').or('').string();
  const skip = config.get('skip').or({}).withKeys(['metrics', 'attributes']);
  const skippedAttributes = skip.get('attributes').or({}).entries();
  return {
    root: parseRoot(config.get('root').or(DEFAULT_CONVENTION.root)),
    allowMetrics: config.get('allowMetrics').or([]).strings(),
    allowAttributes: config.get('allowAttributes').or([]).strings(),
    skip: {
      metrics: skip.get('metrics').or([]).strings(),
      attributes: Object.fromEntries(skippedAttributes.map(([metric, keys]) => [metric, keys.strings()])),
    },
    wrappers: config.get('wrappers').or([]).items().map(parseWrapper),
    exclude: config.get('exclude').or([]).strings(),
  };
}

function parseRoot(json: JsonValue): string {
  const root = json.string();
  if (root.length > MAX_SEGMENT_LENGTH || !ROOT.test(root)) {
    const rule = `a letter a-z, then a-z, digits or single underscores, ${MAX_SEGMENT_LENGTH} characters at most`;
    json.fail(`is ${quote(root)}, but a root is one word such as "acme": ${rule}`);
  }
  return root;
}

function parseWrapper(json: JsonValue): CallShape {
  json.withKeys(['call', 'library', 'kind', 'from', 'name', 'prefix', ...OPTIONAL_PLACES]);
  const call = json.get('call').string();
  if (!/^[\w$]+(?:\.[\w$]+)*$/.test(call)) {
    json.get('call').fail(`is ${quote(call)}, but must name a function or a method, such as "metrics.counter"`);
  }
  const places = OPTIONAL_PLACES.filter((key) => !json.get(key).isAbsent);
  return {
    call,
    library: json.get('library').oneOf(LIBRARY_IDS),
    kind: json.get('kind').oneOf(INSTRUMENT_KINDS),
    ...(json.get('from').isAbsent ? {} : { from: json.get('from').strings() }),
    name: parsePlace(json.get('name')),
    ...(json.get('prefix').isAbsent ? {} : { prefix: json.get('prefix').string() }),
    ...Object.fromEntries(places.map((key) => [key, parsePlace(json.get(key))])),
  };
}

function parsePlace(json: JsonValue): ArgumentPlace {
  const property = json.withKeys(['argument', 'property']).get('property');
  return { argument: json.get('argument').count(), ...(property.isAbsent ? {} : { property: property.string() }) };
}

// The form of an entry in the table of libraries. All that the tools know of a library is one of these fields.

import type { ArgumentPlace, CallShape } from '../convention/call-shape';
import type { Spelling } from '../convention/metric-name';

/** What a parser can tell about a call or a `new`. The functions are asked only when their answer decides. */
export interface CallFacts {
  /** The callee as a dotted path, an imported alias replaced by its original name: `this.meter.createCounter`. */
  readonly callee: string;
  readonly argumentCount: number;
  /** Specifiers of the modules that the callee or its receiver comes from, or that declare its type. */
  origins(): readonly string[];
  /** The keys of an argument that is an object literal, or a constant holding one. */
  keysOf(argument: number): readonly string[] | undefined;
  /** The text of an argument, or of one of its properties, where that is known. */
  textOf(argument: number, property?: string): string | undefined;
}

/** A built-in way to declare a metric. */
export interface DeclarationPattern extends CallShape {
  /** Picks this pattern where one method has several forms. The first pattern that fits is taken. */
  readonly fits?: (facts: CallFacts) => boolean;
  /** A function that reports values. As an argument it returns them; as a property, its `this` is the instrument. */
  readonly callback?: ArgumentPlace;
  /** A function whose run is timed. Its last argument is a context, which takes more attributes. */
  readonly timedFunction?: ArgumentPlace;
  /** The options object that holds `legacy`. */
  readonly options?: ArgumentPlace;
  /** A histogram's bounds, or an object of advice that holds them under `bucketsKey`. */
  readonly buckets?: ArgumentPlace;
  readonly bucketsKey?: string;
  /** Whether the call says that the values are whole numbers or not, or the place of an option that does. */
  readonly valueType?: 'long' | 'double' | ArgumentPlace;
  /** The value may be left out, and the attributes then stand in its place. */
  readonly hasOptionalValue?: true;
  /** The last argument is a callback, so the attributes are there only if another argument follows them. */
  readonly endsInCallback?: true;
  /** It is known only by the keys of its argument, and may just look at them. */
  readonly isGuess?: true;
  /** It makes a NestJS provider, whose module may add a prefix. */
  readonly isProvider?: true;
}

/** A method of an instrument that takes attributes. */
export interface RecordingMethod {
  readonly method: string;
  /** The argument that holds them. */
  readonly attributes: number;
  /** The method returns a function whose first argument is more attributes. */
  readonly returnsTimer?: true;
  /** The method returns a child: an object that records to one series. */
  readonly returnsChild?: true;
  /** The arguments may be the labels' values alone, in the order of their declaration. */
  readonly takesLabelValues?: true;
  /** The attributes may be left out, and the value then stands in their place. The value is `required` or `optional`. */
  readonly valueAfter?: 'required' | 'optional';
  /** What the method does to a gauge: it only `raises` it, or it may also lower it. */
  readonly gaugeEffect?: 'raises' | 'may-lower';
  /** Hardly anything but an instrument has a method of this name. */
  readonly isTelling?: true;
}

/** A call that names a metric that is declared elsewhere. */
export interface Lookup {
  readonly call: string;
  readonly name: ArgumentPlace;
  readonly returnsInstrument?: true;
  /** It names a NestJS provider, and so leaves out the module's prefix. */
  readonly ofProvider?: true;
}

/** The members of an instrument besides its recording methods. Code that uses any other one keeps its keys. */
interface OtherMembers {
  /** Those that neither take attributes nor give any away. */
  readonly inert: readonly string[];
  /** Those of a child that take no attributes. A child also has the recording methods that return a timer. */
  readonly ofChild?: readonly string[];
  /** The method that adds a callback, whose argument takes `observe(value, attributes)`. */
  readonly addCallback?: string;
  /** The method of a timed function's context that takes attributes. */
  readonly ofContext?: string;
  /** The property that lists the declared keys. */
  readonly keyList?: string;
  /** The method and the property that give the series back, with their labels. */
  readonly series?: { readonly method: string; readonly property: string };
  /** Those that take or hold attributes in a way that neither the analysis nor an adapter follows. */
  readonly unfollowed?: readonly string[];
}

/** The translations by which a name can reach Prometheus. `codemods/search/spellings.ts` describes them. */
type PrometheusSpelling = 'escaped' | 'exporter' | 'suffixed';

export interface Library {
  /** The npm packages that its instruments and their types come from. */
  readonly packages: readonly string[];
  readonly spelling: Spelling;

  // How code calls it.
  readonly declarations: readonly DeclarationPattern[];
  readonly recordings: readonly RecordingMethod[];
  readonly members: OtherMembers;
  readonly lookups: readonly Lookup[];
  /** Its calls that are given an instrument, and record nothing to it. */
  readonly keepers?: readonly string[];
  /** Receivers that count as the library's own although their origin cannot be traced: `this.meter`, `statsd`. */
  readonly receiver?: RegExp;
  /** Whether a call is the library's by the look of its arguments, where neither its origin nor its receiver tells. */
  readonly looksLikeItsCall?: (facts: CallFacts, call: string, receiver: string) => boolean;
  /** Its declarations are classes and functions that a module exports, and not methods of a registry or a client. */
  readonly declaresByExports?: true;
  /** Each call both names the metric and records to it, and tags may stand in any argument from `attributes` on. */
  readonly recordsByName?: true;
  /** The modules whose class makes a client that may have a prefix, and the method that derives a client from it. */
  readonly prefixingClient?: { readonly modules: RegExp; readonly child: string };
  /** A call that makes a registry with a convention of its own, and where it is given that. */
  readonly ownConvention?: { readonly call: string; readonly place: ArgumentPlace };
  /** The method of a registry that gives every metric with its series, as `members.series` does for one. */
  readonly readsAllSeries?: string;
  /** The property by which a view picks the metric that it changes. */
  readonly viewSelector?: string;

  // How it treats attributes.
  /** Whether an attribute must be declared before it is recorded. */
  readonly declaresAttributes: boolean;
  /** `labels` and `remove` also take the labels' values alone, and the other methods take a value in their place. */
  readonly positionalLabels?: true;
  /** The property that holds the attributes, where a recording is given `{ labels, value, exemplarLabels }`. */
  readonly envelopeKey?: string;
  /** The method of a registry that gives all its metrics some labels. */
  readonly setsDefaultLabels?: string;
  /** Keys that instruct the server, and are never stored. */
  readonly controlKeys?: RegExp;
  /** Keys that the usual backend gives a meaning of its own. */
  readonly reservedKeys?: readonly string[];
  /**
   * What `acceptOldKeys` wraps: the `instrument`, the `client` that is called, or the `meter` wherever the instrument
   * will not do. `rewritesList` says that it can change a list of keys. Absent where no adapter works.
   */
  readonly adapter?: { readonly wraps: 'instrument' | 'meter' | 'client'; readonly rewritesList?: true };

  // What it sends.
  /**
   * What a second declaration of a name does: it is `refused`, it `must-match` the first in every field, it is `merged`
   * with the first, or it is `usual`, because each recording declares the name.
   */
  readonly redeclaration: 'refused' | 'must-match' | 'merged' | 'usual';
  /** Whether the unit leaves the process, which only OTLP has a field for. */
  readonly sendsUnit?: true;
  /** Whether a declaration can send an old name beside the new one, through its `legacy` option. */
  readonly sendsLegacyNames?: true;
  /** Whether its counters and histograms are cumulative whatever the settings say. */
  readonly isAlwaysCumulative?: true;
  /** Whether its histograms always have explicit buckets, and are never native ones. */
  readonly hasOnlyClassicHistograms?: true;
  /** The bounds of a histogram that gives none, if they are not those of this registry. */
  readonly defaultBounds?: readonly number[];
  /** Whether it sends by neither OTLP nor a scrape, so that a server or an agent decides what its keys become. */
  readonly hasOwnProtocol?: true;
  /** Whether a server aggregates its values, and so decides on a histogram's type and adds suffixes to its name. */
  readonly isAggregatedByServer?: true;
  /** How its names reach a Prometheus that has its default settings: by scrape, and by OTLP. */
  readonly prometheusSpellings: readonly PrometheusSpelling[];
}

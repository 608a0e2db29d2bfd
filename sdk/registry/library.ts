import { getOrInsert } from '../../core/collections';
import { type Attribute, toObject } from '../api/attribute-value';
import type { LibraryOptions } from '../api/include';
import type { LibraryRegistry } from '../api/registry';
import { InstrumentReader } from '../collection/collector';
import { allLibraries, type IncludedMetric, type IncludedSeries, LIBRARY, type OpenLibrary } from '../include/source';
import { type BaseInstrument, PUSH } from '../instruments/base';
import type { ReaderId } from '../instruments/definition';
import { ObservedInstrument } from '../instruments/observed';
import { Log } from '../settings/log';
import { resolveSettings } from '../settings/settings';
import { readOptions } from '../settings/sources';
import { createParts } from './parts';
import { methodsOver } from './registrar';

const made = new Map<string, LibraryRegistry>();

/**
 * A registry for a package that services depend on. It keeps totals, and sends nothing itself: a service takes them
 * with `includeLibraries()`. The same options give the same registry. Throws an `OptionError` for a wrong option.
 */
export function createLibraryRegistry(options: LibraryOptions): LibraryRegistry {
  const scope = readOptions(options, 'createLibraryRegistry: the options', (json) => {
    const name = json.withKeys(['name', 'version', 'convention']).get('name');
    if (name.string() === '') name.fail('must be the name of the package, but is empty');
    return { name: name.string(), version: json.get('version').or('').string() || undefined };
  });
  return getOrInsert(made, JSON.stringify([scope, options.convention]), () =>
    libraryRegistry(scope, options.convention),
  );
}

function libraryRegistry(scope: IncludedMetric['scope'], convention: unknown): LibraryRegistry {
  let warn = (message: string): void => new Log('warning', undefined).warning(message);
  const forward = (message: string): void => warn(message);
  const options = { convention, temporality: 'cumulative', logger: { warn: forward, error: forward } };
  const { instruments, context } = createParts(resolveSettings(options, {}, 'createLibraryRegistry').settings);

  async function* metricsAfter(store: () => Promise<void>, reader: ReaderId): AsyncGenerator<IncludedMetric> {
    await store();
    for (const instrument of instruments.takeForCollection()) {
      if (instrument.name.startsWith(instruments.ownPrefix)) continue;
      const { definition } = instrument;
      const series = seriesOf(instrument, reader, context.clock.now());
      const mayOmitSeries = definition.kind === 'async-counter';
      yield { ...definition, id: instrument, origin: 'library', scope, series, toAttributes, mayOmitSeries };
    }
  }

  const open: OpenLibrary = (service) => {
    const reader = new InstrumentReader(instruments, context);
    warn = (message) => service.warn(message);
    context.exemplars ||= service.exemplars;
    return { read: async (pacing) => metricsAfter(await reader.ask(pacing), reader.id) };
  };
  allLibraries().add(open);
  return Object.assign(methodsOver(instruments), { [LIBRARY]: open });
}

/** A series keeps one list of attributes for as long as its total runs on, so that list is its id. */
function seriesOf(instrument: BaseInstrument, reader: ReaderId, timeMs: number): IncludedSeries[] {
  const current = instrument.collect(reader, timeMs);
  const present = new Map(instrument.isOn ? current.map((point) => [point.attributes, point]) : []);
  // A cumulative push gets every series too, and once more those that have been removed or closed with unread counts.
  const points = instrument instanceof ObservedInstrument ? current : instrument.collect(PUSH, timeMs);
  return points.map(({ attributes, value, exemplars }) => ({
    id: attributes,
    attributes,
    value,
    exemplars: present.get(attributes)?.exemplars ?? exemplars,
    isRemoved: !present.has(attributes),
  }));
}

function toAttributes(list: object): object {
  return toObject(list as Attribute[]);
}

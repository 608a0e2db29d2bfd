import { getOrInsert } from '../../core/collections';
import { toObject } from '../api/attribute-value';
import type { LibraryOptions } from '../api/include';
import type { LibraryRegistry } from '../api/registry';
import { InstrumentReader } from '../collection/collector';
import { allLibraries, type IncludedMetric, LIBRARY, type OpenLibrary } from '../include/source';
import { type BaseInstrument, PUSH, type ReaderId } from '../instruments/base';
import { ObservedInstrument } from '../instruments/observed';
import { Log } from '../settings/log';
import { resolveSettings } from '../settings/settings';
import { readOptions } from '../settings/sources';
import type { Clock } from '../storage/clock';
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

  const open: OpenLibrary = (serviceWarn) => {
    const reader = new InstrumentReader(instruments, context);
    warn = serviceWarn;
    return {
      observe: (pacing) => reader.observe(pacing),
      *metrics() {
        context.clock.advance();
        for (const instrument of instruments.takeForCollection()) {
          if (instrument.name.startsWith(instruments.ownPrefix)) continue;
          yield {
            ...instrument.definition,
            id: instrument,
            origin: 'library',
            scope,
            ...seriesOf(instrument, reader.id, context.clock),
          };
        }
      },
    };
  };
  allLibraries().add(open);
  return Object.assign(methodsOver(instruments), { [LIBRARY]: open });
}

function seriesOf(
  instrument: BaseInstrument,
  reader: ReaderId,
  clock: Clock,
): Pick<IncludedMetric, 'series' | 'mayOmitSeries'> {
  const hasCallback = instrument instanceof ObservedInstrument;
  const current = instrument.collect(reader, clock.stamp);
  const present = new Set(instrument.isOn ? current.map(({ attributes }) => attributes) : []);
  // A cumulative push gets every series too, and once more those that have been removed or closed with unread counts.
  const points = hasCallback ? current : instrument.collect(PUSH, clock.stamp);
  const series = points.map(({ attributes: list, startMs, value }) => {
    const attributes = toObject(list);
    // The start tells a series from an earlier one with its attributes. It must not move when the system clock does.
    const id = JSON.stringify([attributes, startMs - clock.toWallClock(0)]);
    return { id, attributes, value, isRemoved: !present.has(list) };
  });
  return { series, mayOmitSeries: hasCallback };
}

import { getOrInsert } from '../../../core/collections';
import type { Instrument } from '../../api/instruments';
import type { ObservedInstrument } from '../observed';

/** All who register one callback instrument share it, so each gets a handle that closes only their own callback. */
export class CallbackHandles {
  private readonly open = new WeakMap<Instrument, Set<Instrument>>();

  add(instrument: ObservedInstrument, observe: () => unknown): Instrument {
    const handles = getOrInsert(this.open, instrument, () => new Set());
    const remove = instrument.addCallback(observe);
    const handle: Instrument = {
      name: instrument.name,
      close() {
        handles.delete(handle);
        remove();
        if (instrument.callbackCount === 0) instrument.close();
      },
    };
    handles.add(handle);
    return handle;
  }

  latestOf(instrument: Instrument): Instrument | undefined {
    return [...(this.open.get(instrument) ?? [])].at(-1);
  }
}

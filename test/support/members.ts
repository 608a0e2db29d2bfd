import { LIBRARIES } from '../../core/libraries/table';

/** The names of an object's properties and methods, its inherited ones included. */
export function membersOf(object): string[] {
  if (object === null || object === Object.prototype) return [];
  const own = Object.getOwnPropertyNames(object).filter((name) => name !== 'constructor');
  return [...new Set([...own, ...membersOf(Object.getPrototypeOf(object))])];
}

/** The members of an instrument that the library's table entry says nothing about. */
export function unclassified(library, instrument) {
  const { recordings, members } = LIBRARIES[library];
  const { inert, addCallback, keyList, series = {}, unfollowed = [] } = members;
  const known = [
    recordings.map(({ method }) => method),
    inert,
    addCallback,
    keyList,
    Object.values(series),
    unfollowed,
  ];
  return membersOf(instrument).filter((name) => !known.flat().includes(name));
}

/** The same for a child, which records to one series. */
export function unclassifiedOfChild(library, child) {
  const { recordings, members } = LIBRARIES[library];
  const timers = recordings.filter(({ returnsTimer }) => returnsTimer).map(({ method }) => method);
  return membersOf(child).filter((name) => ![...members.ofChild, ...timers].includes(name));
}

/** What the table does not know of the four instruments of a Prometheus client, with exemplars and without. */
export function unclassifiedOfClient(client) {
  const registry = new client.Registry(client.Registry.OPENMETRICS_CONTENT_TYPE);
  return ['Counter', 'Gauge', 'Histogram', 'Summary'].flatMap((kind) =>
    [false, true].flatMap((enableExemplars) => {
      const name = `${kind}_${enableExemplars}`;
      const instrument = new client[kind]({
        name,
        help: kind,
        labelNames: ['a'],
        registers: [registry],
        enableExemplars,
      });
      return [
        ...unclassified('prom-client', instrument),
        ...unclassifiedOfChild('prom-client', instrument.labels('x')),
      ];
    }),
  );
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createNoopMeter } from '@opentelemetry/api';
import client from 'prom-client';
import t from 'tap';
import ts from 'typescript';
import { LIBRARIES } from '../../../core/libraries/table';
import { createMeterRegistry } from '../../../sdk';
import { membersOf, unclassified, unclassifiedOfChild, unclassifiedOfClient } from '../../support/members';
import { ROOT } from '../../support/project';

// The libraries that must be installed first are in test/real/library-members.test.ts.

const callsOf = (library) => {
  const { declarations, lookups, keepers = [] } = LIBRARIES[library];
  return [...declarations, ...lookups].map(({ call }) => call).concat(keepers);
};

t.test('a member that the table does not know is found', async (t) => {
  class Counter extends client.Counter {
    incTwice() {}
  }
  t.strictSame(unclassified('prom-client', new Counter({ name: 'a', help: 'a', registers: [] })), ['incTwice']);
});

t.test("the table classifies each member of prom-client's instruments and of their children", async (t) => {
  t.strictSame(unclassifiedOfClient(client), []);
});

t.test("the table classifies each method of OpenTelemetry's meter and instruments", async (t) => {
  const meter = createNoopMeter();
  const methods = membersOf(meter);
  t.strictSame(
    methods.filter((method) => !callsOf('@opentelemetry/api').includes(method)),
    [],
  );
  const instruments = methods.filter((method) => method.startsWith('create')).map((method) => meter[method]('a'));
  t.equal(instruments.length, 7);
  t.strictSame(
    instruments.flatMap((instrument) => unclassified('@opentelemetry/api', instrument)),
    [],
  );
});

t.test(
  "the table classifies this registry's calls, and each member of its instruments and their children",
  async (t) => {
    const registry = createMeterRegistry({ serviceName: 'test' });
    t.teardown(() => registry.shutdown());
    const calls = membersOf(registry).filter((name) => /^(?:register|get)(?:Long|Double)/.test(name));
    t.strictSame(
      calls.filter((call) => !callsOf('es-metrics').includes(call)),
      [],
    );

    // The classes have inner members too, so the public ones are read from their interfaces.
    const source = ts.createSourceFile(
      'api.ts',
      readFileSync(join(ROOT, 'sdk/api/instruments.ts'), 'utf8'),
      ts.ScriptTarget.Latest,
    );
    const interfaces = source.statements.filter(ts.isInterfaceDeclaration);
    const standIn = (pattern) => {
      const members = interfaces.filter(({ name }) => pattern.test(name.text)).flatMap(({ members }) => members);
      return Object.fromEntries(members.map(({ name }) => [name.text, undefined]));
    };
    const [instrument, child] = [
      standIn(/^(?!Bound).*(?:Instrument|Counter|Histogram|Gauge|GaugeMetric)$/),
      standIn(/^Bound/),
    ];
    t.ok(
      calls.includes('registerLongAsyncGauge') && 'zero' in instrument && 'startTimer' in child,
      'the members are found',
    );
    t.strictSame(unclassified('es-metrics', instrument), []);
    t.strictSame(unclassifiedOfChild('es-metrics', child), []);
  },
);

import { createRequire } from 'node:module';
import { join } from 'node:path';
import t from 'tap';
import { clientSuite } from '../sdk/include/client-suite';
import { typeErrors } from '../support/installed';
import { installed } from '../support/published';

const CLIENTS = ['prom-client@13.0.0', 'prom-client@13.2.0', 'prom-client@14.2.0', '@prometheus-io/client@0.16.1'];
const app = installed(t, ['--prefer-offline', ...CLIENTS.map((spec, at) => `client${at}@npm:${spec}`)]);
const load = createRequire(join(app.dir, 'package.json'));

CLIENTS.forEach((spec, at) => t.test(spec, async (t) => clientSuite(t, load(`client${at}`))));

t.test("the compiler takes each client's registry as a source, and not the client itself", async (t) => {
  const lines = CLIENTS.map(
    (_, at) => `import * as client${at} from 'client${at}'; registry.include(client${at}.register);`,
  );
  const start = "import { NOOP_REGISTRY as registry } from 'es-metrics';";
  app.write('types.ts', [start, 'registry.include(client0);', ...lines].join('\n'));
  t.has(typeErrors(app.dir, ['types.ts']), { length: 1, 0: { line: 2 } });
});

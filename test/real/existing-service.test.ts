import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { parse } from 'yaml';
import { freePort } from '../backends/support/server';
import { codeBlocks, filesOf } from '../support/docs';
import { startReceiver, until } from '../support/otlp-receiver';
import { mustRun, plainEnv, ROOT } from '../support/project';
import { installed } from '../support/published';
import { runNode } from '../support/run-script';
import { startPrometheus } from '../support/system-prometheus';

const PAGE = 'docs/existing-service.md';
const page = filesOf(PAGE);
const [savePlan, switchQueries, editCode] = readFileSync(join(ROOT, PAGE), 'utf8').match(
  /npx es-metrics migrate [^`\n]*/g,
)!;

const app = installed(t, [
  '--prefer-offline',
  ...['express@5', 'express-prom-bundle@8', 'prom-client@15', '@willsoto/nestjs-prometheus@6'],
  ...[
    '@nestjs/common@11',
    '@nestjs/core@11',
    '@nestjs/platform-express@11',
    'reflect-metadata',
    'rxjs@7',
    '@types/node@20',
  ],
]);

/** With the compiler itself, because NestJS needs the metadata that only it emits. */
function compile(dir, file) {
  const flags = [
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    '--types',
    'node',
    '--outDir',
    'dist',
    '--rootDir',
    'src',
  ];
  const decorators = ['--experimentalDecorators', '--emitDecoratorMetadata'];
  mustRun(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, ...decorators, file], dir);
}

const nestMain = (imports, options) => `import { Controller, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { InjectMetric, makeCounterProvider, makeSummaryProvider, PrometheusModule } from '@willsoto/nestjs-prometheus';
import { Counter, Summary } from 'prom-client';
${imports}

@Controller('orders')
class OrdersController {
  constructor(
    @InjectMetric('orders_placed') private readonly orders: Counter<string>,
    @InjectMetric('order_size_bytes') private readonly sizes: Summary<string>,
  ) {}

  @Post()
  place() {
    this.orders.inc({ channel: 'web' });
    this.sizes.observe({ currency: 'eur' }, 100);
  }
}

@Module({
  imports: [PrometheusModule.register({ defaultLabels: { app: 'shop' }${options} })],
  controllers: [OrdersController],
  providers: [
    makeCounterProvider({ name: 'orders_placed', help: 'Orders placed', labelNames: ['channel'] }),
    makeSummaryProvider({ name: 'order_size_bytes', help: 'Sizes of orders', labelNames: ['currency'] }),
  ],
})
class AppModule {}

NestFactory.create(AppModule, { logger: false }).then((app) => app.enableShutdownHooks().listen(process.env.PORT!));
`;

/** Each service before and after the three lines, and two queries of its own that count the orders. */
const SERVICES = {
  express: {
    before: { 'src/server.js': page['src/server.js'].replace(/^.*(es-metrics|registry).*\n/gm, '') },
    after: { 'src/server.js': page['src/server.js'] },
    withOptions: 'src/server.js',
    declaring: 'src/server.js',
    addedToPlan: [JSON.parse(codeBlocks(PAGE).find(({ language }) => language === 'json')!.code)],
    queries: ['sum(orders_placed{channel="web"})', 'sum(http_request_duration_seconds_count{status_code="200"})'],
    log: /^$/,
    build: () => 'src/server.js',
  },
  nest: {
    before: { 'src/main.ts': nestMain('', '') },
    after: {
      'src/main.ts': nestMain(
        "import { MetricsController } from './metrics.controller';",
        ', controller: MetricsController',
      ),
      'src/metrics.controller.ts': page['src/metrics.controller.ts'],
    },
    withOptions: 'src/metrics.controller.ts',
    declaring: 'src/main.ts',
    addedToPlan: [],
    queries: ['sum(orders_placed{channel="web",app="shop"})', 'sum(order_size_bytes_count{currency="eur"})'],
    log: /^es-metrics warning: .* Attribute "app" does not start with "es_".*\n$/,
    build: (dir) => (compile(dir, 'src/main.ts'), 'dist/main.js'),
  },
};

for (const [job, service] of Object.entries(SERVICES)) {
  t.test(`${job}: no graph has a hole or a double count on the page's path, and the push is exact`, async (t) => {
    const dir = join(app.dir, job);
    const write = (files) => Object.entries(files).forEach(([name, text]) => app.write(`${job}/${name}`, text));
    const read = (name) => app.read(`${job}/${name}`);
    const migrate = (command) => mustRun('sh', ['-c', command], dir);
    const rules = service.queries.map((expr, at) => `      - record: orders:${at}\n        expr: ${expr}\n`).join('');
    write({
      ...service.before,
      '.gitignore': 'dist\n',
      'monitoring/rules.yml': `groups:\n  - name: shop\n    rules:\n${rules}`,
    });
    const graphs = () => parse(read('monitoring/rules.yml')).groups[0].rules.map(({ expr }) => expr);

    const port = await freePort();
    const receiver = await startReceiver(t);
    const query = await startPrometheus(t, { [job]: `127.0.0.1:${port}` });
    const order = () =>
      fetch(`http://127.0.0.1:${port}/orders`, { method: 'POST' }).then((response) => response.text());

    /** Runs the service as it now is, and watches the given queries while it takes orders. Gives their number. */
    let deploys = 0;
    async function deploy(step, queries, absent: string[] = []) {
      const env = { PORT: port, OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url, OTEL_METRIC_EXPORT_INTERVAL: 300 };
      const child = spawn('env', ['-u', 'NODE_OPTIONS', process.execPath, service.build(dir)], {
        cwd: dir,
        env: plainEnv(env),
      });
      t.teardown(() => child.kill('SIGKILL'));
      let log = '';
      child.stderr.on('data', (text) => (log += text));
      const closed = once(child, 'close');
      await until(() => child.exitCode !== null || fetch(`http://127.0.0.1:${port}/metrics`).catch(() => false));

      // Each deploy has numbers of its own, so that a sample of the one before cannot be taken for its own.
      const batch = 10 + ++deploys;
      const takeOrders = async (total) => {
        await Promise.all(Array.from({ length: batch }, order));
        for (const expr of queries) await until(async () => (await query(expr)) === total);
      };
      await takeOrders(batch);
      const start = Date.now();
      for (const total of [2 * batch, 3 * batch]) await takeOrders(total);
      const window = `[${Date.now() - start}ms:100ms]`;
      for (const expr of queries) {
        t.strictSame(await query(`count_over_time(absent(${expr})${window})`), NaN, `${step}: no hole in ${expr}`);
        t.ok((await query(`min_over_time((${expr})${window})`)) >= batch, `${step}: no dip in ${expr}`);
        t.ok((await query(`max_over_time((${expr})${window})`)) <= 3 * batch, `${step}: no double count in ${expr}`);
      }
      for (const expr of absent) t.strictSame(await query(expr), NaN, `${step}: ${expr} is gone`);
      await order();
      child.kill('SIGTERM');
      await closed;
      t.match(log, step === 'before' ? /^$/ : service.log, `${step}: the log`);
      return 3 * batch + 1;
    }
    const seriesEver = (names) => query(`count(count_over_time({__name__=~"${names}"}[1h]) > 0)`);

    await deploy('before', service.queries);
    const oldSeries = await seriesEver('orders_placed');

    migrate(savePlan);
    const plan = JSON.parse(read('plan.json'));
    plan.renames.push(...service.addedToPlan);
    write({ ...service.after, 'plan.json': JSON.stringify(plan) });
    let withOldNames = await deploy('three lines', service.queries);
    t.strictSame([oldSeries, await seriesEver('orders_placed')], [1, 1], 'the old series goes on');

    migrate(switchQueries);
    t.equal(read(service.declaring), service.after[service.declaring]);
    for (const expr of graphs()) {
      t.match(expr, /^sum\(es_\w+\{es_[^}]*\}\)$/, 'the query is plain');
      t.ok((await query(`max_over_time((${expr})[10m:100ms])`)) >= withOldNames - 1, 'and has history');
    }
    withOldNames += await deploy('queries', [...graphs(), ...service.queries]);

    write({ [service.withOptions]: read(service.withOptions).replace("serviceName: 'shop',", '$& oldNames: false,') });
    let orders = withOldNames + (await deploy('old names off', graphs(), service.queries));

    migrate(editCode);
    t.notMatch(read(service.declaring), /'orders_placed'|[{ ]channel:/);
    orders += await deploy('code', graphs(), service.queries);

    const pushed = (name) =>
      receiver.points
        .filter((point) => point.name === name)
        .reduce((sum, { value }) => sum + (value.count ?? value), 0);
    for (const { from, to, kind } of plan.renames) {
      const suffix = kind === 'summary' ? '_count' : '';
      t.strictSame(
        [pushed(from + suffix), pushed(to + suffix)],
        [withOldNames, orders],
        `${from} and ${to} were pushed`,
      );
      t.equal(await seriesEver(to + (kind === 'counter' ? '' : '_count')), 1, `${to} has been one series throughout`);
    }
    t.equal(plan.renames.length, 2);
  });
}

t.test(
  "the recipe's NestJS module injects the registry, serves it, and sends when the application closes",
  async (t) => {
    const receiver = await startReceiver(t);
    for (const [name, code] of Object.entries(filesOf('docs/recipes/nestjs.md'))) app.write(`recipe/src/${name}`, code);
    app.write('recipe/es-metrics.config.json', '{ "root": "shop" }');
    app.write(
      'recipe/src/main.ts',
      `import { Module } from '@nestjs/common';
    import { NestFactory } from '@nestjs/core';
    import { MetricsModule } from './metrics.module';
    import { OrdersService } from './orders.service';
    @Module({ imports: [MetricsModule], providers: [OrdersService] })
    class AppModule {}
    NestFactory.create(AppModule, { logger: false }).then(async (app) => {
      await app.listen(0, '127.0.0.1');
      app.get(OrdersService).place();
      const scrape = async () => (await fetch((await app.getUrl()) + '/metrics')).text();
      await scrape();
      console.log(await scrape());
      await app.close();
      process.exit();
    });`,
    );
    const dir = join(app.dir, 'recipe');
    compile(dir, 'src/main.ts');
    const { stdout, ...outcome } = await runNode(['dist/main.js'], dir, { OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url });
    t.strictSame(outcome, { status: 0, stderr: '' });
    t.match(stdout, '\nshop_orders_placed_total{shop_order_channel="web"} 1\n');
    t.match(stdout, /^shop_http_server_request_time_count\{.*shop_http_route="\/metrics".*\} 1$/m);
    t.match(stdout, /^shop_nodejs_heap_usage /m);
    const orders = receiver.points.filter(({ name }) => name === 'shop.orders.placed.total');
    t.has(orders, { length: 1, 0: { value: 1 } });
    t.match(mustRun('npx', ['es-metrics', 'check', 'src'], dir), /^✔ No errors/);
  },
);

import { type Convention, DEFAULT_CONVENTION, parseConvention } from '../../core/convention/config';
import type { CleanAttributes } from '../api/attribute-value';
import type { AttributeFilter } from '../api/attributes';
import type { Logger, LogLevel, Protocol, RegistryOptions, Temporality } from '../api/options';
import type { PushMetricExporter } from '../api/sdk-metrics';
import { type Connection, resolveConnection } from './connection';
import * as parsers from './parsers';
import { Renames } from './renames';
import { type Environment, type SettingOrigin, readOptions, Sources } from './sources';

/** A registry's checked options, with variables and defaults filled in. */
export interface Settings {
  /** The service's name, version and environment included. */
  readonly resource: CleanAttributes;
  readonly push: boolean;
  readonly connection: Connection;
  readonly protocol: Protocol;
  readonly exporter: PushMetricExporter | undefined;
  readonly exportIntervalMs: number;
  readonly exportTimeoutMs: number;
  readonly shutdownTimeoutMs: number;
  readonly temporality: Temporality;
  readonly exemplars: boolean;
  readonly convention: Convention;
  readonly renames: Renames | undefined;
  readonly filters: readonly AttributeFilter[];
  readonly strict: boolean;
  readonly logger: Logger | undefined;
  readonly centralConfig: boolean;
  readonly recording: boolean;
  readonly logLevel: LogLevel;
  readonly disableMetrics: readonly string[];
  /** Only the settings that were given. */
  readonly origins: ReadonlyMap<string, readonly SettingOrigin[]>;
}

const OPTIONS: readonly (keyof RegistryOptions)[] = [
  'serviceName',
  'serviceVersion',
  'environment',
  'resource',
  'push',
  'endpoint',
  'protocol',
  'apiKey',
  'secretToken',
  'headers',
  'agent',
  'exporter',
  'exportIntervalMs',
  'exportTimeoutMs',
  'shutdownTimeoutMs',
  'temporality',
  'exemplars',
  'convention',
  'renames',
  'oldNames',
  'filters',
  'strict',
  'logLevel',
  'logger',
  'recording',
  'disableMetrics',
  'centralConfig',
];

export function resolveSettings(
  options: unknown,
  environment: Environment,
  caller: string,
): { settings: Settings; warnings: string[] } {
  const sources = new Sources(options, OPTIONS, environment, caller);
  const recording = sources.first('recording', parsers.flag) ?? true;
  const isSdkDisabled = !recording && sources.origins.get('recording')?.[0]?.source !== 'option';
  const push = resolvePush(sources);
  const convention = sources.first('convention', conventionParser(caller)) ?? DEFAULT_CONVENTION;
  const oldNames = sources.first('oldNames', parsers.flag) ?? true;
  const settings: Settings = {
    resource: resolveResource(sources),
    ...push,
    connection: resolveConnection(sources),
    exportIntervalMs: sources.first('exportIntervalMs', parsers.milliseconds) ?? 60_000,
    exportTimeoutMs: sources.first('exportTimeoutMs', parsers.milliseconds) ?? 10_000,
    shutdownTimeoutMs: sources.first('shutdownTimeoutMs', parsers.milliseconds) ?? 2000,
    temporality:
      sources.first('temporality', parsers.oneOf(['delta', 'cumulative'])) ?? preferredTemporality(push.exporter),
    exemplars: sources.first('exemplars', parsers.flag) ?? false,
    convention,
    renames: sources.first('renames', renamesParser(caller, convention, oldNames)),
    filters: sources.first('filters', parsers.filters) ?? [],
    strict: sources.first('strict', parsers.flag) ?? false,
    logger: sources.first('logger', parsers.logger),
    centralConfig: (sources.first('centralConfig', parsers.flag) ?? false) && !isSdkDisabled,
    recording,
    logLevel: sources.first('logLevel', parsers.logLevel) ?? 'warning',
    disableMetrics: sources.first('disableMetrics', parsers.patterns) ?? [],
    origins: sources.origins,
  };
  return { settings, warnings: [...sources.warnings, ...unusedBesideExporter(settings)] };
}

/** A variable that asks for gRPC or for another exporter is no fault once the code has chosen one, or sends nothing. */
function resolvePush(sources: Sources): Pick<Settings, 'push' | 'exporter' | 'protocol'> {
  const exporter = sources.option('exporter', parsers.exporter);
  const warnedBefore = sources.warnings.length;
  const push = sources.first('push', parsers.flag) ?? true;
  const protocol = sources.first('protocol', parsers.protocol) ?? 'http/protobuf';
  if (exporter !== undefined || !push) sources.warnings.splice(warnedBefore);
  return { push, exporter, protocol };
}

function preferredTemporality(exporter: PushMetricExporter | undefined): Temporality {
  return exporter?.selectAggregationTemporality?.('COUNTER') === 1 ? 'cumulative' : 'delta';
}

/** Central configuration makes requests of its own with these options. */
function unusedBesideExporter({ exporter, centralConfig, origins }: Settings): string[] {
  if (exporter === undefined || centralConfig) return [];
  return ['endpoint', 'protocol', 'apiKey', 'secretToken', 'headers', 'agent']
    .filter((name) => origins.get(name)?.some(({ source }) => source === 'option'))
    .map((name) => `The option "${name}" has no effect beside "exporter". Set it on the exporter.`);
}

function conventionParser(caller: string): parsers.Parser<Convention> {
  const source = `${caller}: the option "convention"`;
  return {
    expected: 'the contents of es-metrics.config.json',
    parse: (given) => readOptions(given, source, ({ value }) => parseConvention(value, source)),
  };
}

function renamesParser(caller: string, convention: Convention, oldNames: boolean): parsers.Parser<Renames> {
  return {
    expected: 'the contents of a plan file',
    parse: (given) =>
      readOptions(given, `${caller}: the option "renames"`, (plan) => new Renames(plan, convention, oldNames)),
  };
}

function resolveResource(sources: Sources): CleanAttributes {
  const inCode = sources.option('resource', parsers.attributes);
  const resource = { ...sources.variable('resource', parsers.attributes), ...inCode };
  const isNamedInCode = inCode?.['service.name'] !== undefined;
  const name = sources.first('serviceName', parsers.text);
  const nameWins = sources.origins.get('serviceName')?.[0]?.source === 'option' || !isNamedInCode;
  const version = sources.first('serviceVersion', parsers.text);
  const environment = sources.first('environment', parsers.text);
  return {
    'service.name': 'unknown_service:node',
    ...resource,
    ...(name !== undefined && nameWins && { 'service.name': name }),
    ...(version !== undefined && { 'service.version': version }),
    // The first is OpenTelemetry's present name; older Elastic versions read only the second.
    ...(environment !== undefined && {
      'deployment.environment.name': environment,
      'deployment.environment': environment,
    }),
  };
}

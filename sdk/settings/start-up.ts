import { quote } from '../../core/quote';
import { PACKAGE } from '../version';
import type { Settings } from './settings';
import type { SettingOrigin } from './sources';

/** The block that Elastic's agents log at start: who we are, then each given setting and where it came from. */
export function startUpLines({ connection, resource, logLevel, origins }: Settings): string[] {
  const always = new Map([
    ['endpoint', connection.shownUrl],
    ['serviceName', String(resource['service.name'])],
    ['serviceVersion', String(resource['service.version'] ?? '')],
    ['logLevel', logLevel],
  ]);
  const host = quote(process.getBuiltinModule('node:os').hostname());
  const runtime = `Node.js ${process.version} (${process.platform} ${process.arch})`;
  return [
    `${PACKAGE.name} ${PACKAGE.version} on ${runtime}, host ${host}, process ${process.pid}`,
    ...[...always].map(([name, value]) => `${name}: ${quote(value)} (${sourceOf(name, origins, resource)})`),
    ...[...origins]
      .filter(([name]) => !always.has(name))
      .flatMap(([name, given]) => given.map((origin) => `${name}: ${show(name, origin)} (${origin.source})`)),
  ];
}

function sourceOf(name: string, origins: Settings['origins'], resource: Settings['resource']): string {
  const key = { serviceName: 'service.name', serviceVersion: 'service.version' }[name];
  const inResource = origins.get('resource')?.find(({ value }) => key !== undefined && key in (value as object));
  const own = origins.get(name)?.find(({ value }) => key === undefined || value === resource[key]);
  return (own ?? inResource)?.source ?? 'default';
}

function show(name: string, { value, isSecret }: SettingOrigin): string {
  if (name === 'logger' || name === 'exporter') return '"custom"';
  if (isSecret) return '[hidden]';
  return quote(typeof value === 'string' ? value : JSON.stringify(value));
}

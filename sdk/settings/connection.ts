import type { HttpAgent } from '../api/options';
import { certificateReader, type Certificates } from './certificates';
import { Credentials } from './credentials';
import * as parsers from './parsers';
import type { Sources } from './sources';

const METRICS_PATH = '/v1/metrics';

/** How to reach the receiver. */
export interface Connection {
  /** Without a user or password, which are among the credentials. */
  readonly url: URL;
  /** The URL as a log may show it. */
  readonly shownUrl: string;
  readonly gzip: boolean;
  /** The user's own. */
  readonly agent: HttpAgent | undefined;
  readonly credentials: Credentials;
  readonly readCertificates: () => Promise<Certificates>;
}

export function resolveConnection(sources: Sources): Connection {
  const given = sources.first('endpoint', parsers.url) ?? new URL('http://localhost:4318');
  // OpenTelemetry's specification has the variable for metrics alone used as it is.
  const isComplete = sources.origins.get('endpoint')?.[0]?.source === 'OTEL_EXPORTER_OTLP_METRICS_ENDPOINT';
  const url = new URL(given.origin);
  url.pathname = isComplete ? given.pathname : baseOf(given) + METRICS_PATH;
  url.search = given.search;

  const credentials = new Credentials(sources, given);
  const compression = sources.first('compression', parsers.oneOf(['gzip', 'none']));
  return {
    url,
    shownUrl: url.origin + url.pathname,
    gzip: compression === undefined ? !isLoopback(url.hostname) : compression === 'gzip',
    agent: sources.option('agent', parsers.agent),
    credentials,
    readCertificates: certificateReader(sources),
  };
}

/** The path of a server's root: without `/v1/metrics` and without a slash at the end. */
export function baseOf(url: URL): string {
  const path = url.pathname.replace(/\/+$/, '');
  return path.endsWith(METRICS_PATH) ? path.slice(0, -METRICS_PATH.length) : path;
}

function isLoopback(hostname: string): boolean {
  return /^(?:(?:.+\.)?localhost|127(?:\.\d+){3}|\[::1\])$/.test(hostname);
}

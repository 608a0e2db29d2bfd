import { quote } from '../../core/quote';
import { clearTimeout, setTimeout } from '../api/real-time';
import { describeValue, reasonOf } from '../api/unknown-values';
import { baseOf } from '../settings/connection';
import type { CentralValues, DynamicSettings } from '../settings/dynamic';
import type { Log } from '../settings/log';
import * as parsers from '../settings/parsers';
import type { Settings } from '../settings/settings';
import type { Reply } from './exchange';
import { HttpClient } from './http-client';
import { onNaturalExit } from './natural-exit';

const DEFAULT_POLL_SECONDS = 300;
const SHORTEST_POLL_SECONDS = 5;
const LONGEST_POLL_SECONDS = 86_400;

/** Polls an APM Server for the settings that Kibana holds for this service. Keeps no process alive. */
export class CentralConfig {
  private readonly url: URL;
  private readonly client: HttpClient;
  private readonly stopListening = onNaturalExit(() => this.polling?.abort());
  private polling: AbortController | undefined;
  private isStopped = false;
  private timer = setTimeout(() => void this.poll(), 0).unref();
  private etag: string | undefined;
  private lastBody: string | undefined;
  private isFailing = false;

  constructor(
    private readonly settings: Settings,
    private readonly dynamic: DynamicSettings,
    private readonly log: Log,
  ) {
    const { connection, resource, exportTimeoutMs } = settings;
    const environment = resource['deployment.environment.name'] ?? resource['deployment.environment'];
    this.url = new URL(connection.url);
    this.url.pathname = `${baseOf(connection.url)}/config/v1/agents`;
    // Kibana knows a service by the name that APM Server stores.
    this.url.searchParams.set('service.name', String(resource['service.name']).replace(/[^\w -]/gu, '_'));
    if (environment !== undefined) this.url.searchParams.set('service.environment', String(environment));
    this.client = new HttpClient(connection, exportTimeoutMs);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.isStopped = true;
    this.stopListening();
    this.polling?.abort();
    this.client.disconnect();
  }

  private async poll(): Promise<void> {
    const { signal } = (this.polling = new AbortController());
    let seconds = DEFAULT_POLL_SECONDS;
    try {
      const headers = this.etag === undefined ? {} : { 'if-none-match': this.etag };
      const reply = await this.client.request({ method: 'GET', url: this.url, headers }, signal);
      seconds = Number(/\bmax-age=(\d+)/i.exec(reply.headers['cache-control'] ?? '')?.[1] ?? seconds);
      this.handle(reply);
    } catch (error) {
      if (signal.aborted) seconds = SHORTEST_POLL_SECONDS;
      else this.fail(this.settings.connection.credentials.quoteSafely(reasonOf(error)));
    }
    if (this.isStopped) return;
    seconds = Math.min(Math.max(seconds, SHORTEST_POLL_SECONDS), LONGEST_POLL_SECONDS);
    this.timer = setTimeout(() => void this.poll(), seconds * 1000).unref();
  }

  private handle({ status, headers, body }: Reply): void {
    if (status === 403 || status === 404) {
      this.log.debug(`Central configuration is not available: the server answered ${status}.`);
      return;
    }
    if (status !== 200 && status !== 304) return this.fail(`the server answered ${status}`);
    if (status === 200) {
      this.apply(body.toString());
      this.etag = headers.etag;
    }
    if (this.isFailing) this.log.warning('Central configuration can be read again.');
    this.isFailing = false;
  }

  private apply(body: string): void {
    if (body === this.lastBody) return;
    const values: CentralValues = Object.assign({}, ...entriesOf(body).map((entry) => this.read(...entry))) as object;
    this.lastBody = body;
    this.dynamic.setCentral(values);
    this.log.info(`Central configuration is now ${JSON.stringify(values)}.`);
  }

  private read(key: string, given: unknown): CentralValues {
    const text = typeof given === 'boolean' ? String(given) : given;
    const recording = key === 'recording' && parsers.oneOf(['true', 'false']).parse(text);
    const logLevel = key === 'log_level' && parsers.logLevel.parse(text);
    if (recording) return { recording: recording === 'true' };
    if (logLevel) return { logLevel };

    // The value of a key that is meant for another agent may be a secret.
    const isOurs = key === 'recording' || key === 'log_level';
    const fault = isOurs ? `cannot be ${describeValue(given)}` : 'is neither "recording" nor "log_level"';
    this.log.warning(`Central configuration: ${quote(key)} ${fault}. It is ignored.`);
    return {};
  }

  private fail(reason: string): void {
    if (!this.isFailing)
      this.log.error(`Central configuration cannot be read: ${reason}. The settings stay as they are.`);
    this.isFailing = true;
  }
}

function entriesOf(body: string): [string, unknown][] {
  try {
    const parsed: unknown = JSON.parse(body);
    if (typeof parsed === 'object' && parsed !== null && !Array.isArray(parsed)) return Object.entries(parsed);
  } catch {
    // The parser's own message would quote a part of the body.
  }
  throw new Error('the reply is not a JSON object');
}

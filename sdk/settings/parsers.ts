// Not the global one, which jsdom replaces with one that lacks `canParse`.
import { URL } from 'node:url';
import { quoteAlternatives } from '../../core/quote';
import { type CleanAttributes, cleanValue } from '../api/attribute-value';
import type { AttributeFilter } from '../api/attributes';
import type { HttpAgent, Logger, Protocol } from '../api/options';
import type { PushMetricExporter } from '../api/sdk-metrics';
import { LOG_LEVELS } from './log';

/** The rule for one setting, shared by its option and its variables. */
export interface Parser<Value> {
  /** Goes on from "must be". */
  readonly expected: string;
  /** A wrong value may hold a credential, and is not repeated in the message. */
  readonly isSecret?: true;
  /** A sentence that follows the complaint about a wrong value. */
  readonly remedy?: string;
  /** Undefined for a wrong value. */
  parse(given: unknown): Value | undefined;
}

/** The longest delay that a timer can hold. */
export const MAX_DELAY_MS = 2 ** 31 - 1;

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e\xa0-\xff]*$/;

export const text: Parser<string> = {
  expected: 'a string that is not empty',
  parse: (given) => (typeof given === 'string' && given !== '' ? given : undefined),
};

export const flag: Parser<boolean> = {
  expected: 'true or false',
  parse: (given) => (typeof given === 'boolean' ? given : undefined),
};

export const milliseconds: Parser<number> = {
  expected: `a number of milliseconds from 1 to ${MAX_DELAY_MS}`,
  parse: (given) => (typeof given === 'number' && given >= 1 && given <= MAX_DELAY_MS ? given : undefined),
};

/** Takes a choice in any letter case. */
export function oneOf<Choice extends string>(choices: readonly Choice[]): Parser<Choice> {
  return {
    expected: quoteAlternatives(choices),
    parse: (given) => choices.find((choice) => typeof given === 'string' && choice === given.toLowerCase()),
  };
}

export const logLevel = oneOf(LOG_LEVELS);

export const protocol: Parser<Protocol> = {
  ...oneOf(['http/protobuf', 'http/json']),
  remedy: 'For gRPC, give the exporter of @opentelemetry/exporter-metrics-otlp-grpc as the option "exporter".',
};

export const patterns: Parser<readonly string[]> = {
  expected: 'a list of metric names, in which "*" is a wildcard',
  parse: (given) =>
    Array.isArray(given) && given.every((item) => typeof item === 'string') ? given.slice() : undefined,
};

export const filters: Parser<readonly AttributeFilter[]> = {
  expected: 'a list of functions, each of which takes attributes and gives attributes or undefined',
  parse(given) {
    const list = Array.isArray(given) ? [...(given as unknown[])] : undefined;
    return list?.every((item) => typeof item === 'function') ? (list as AttributeFilter[]) : undefined;
  },
};

export const url: Parser<URL> = {
  expected: 'a URL that starts with "http://" or "https://"',
  isSecret: true,
  parse: (given) =>
    typeof given === 'string' && /^https?:\/\//i.test(given) && URL.canParse(given) ? new URL(given) : undefined,
};

export const credential: Parser<string> = {
  expected: 'a string of printable ASCII characters, with no line break at its end',
  isSecret: true,
  parse: (given) => (typeof given === 'string' && /^[\x20-\x7e]+$/.test(given) ? given : undefined),
};

/** Gives the names in lower case, so that two spellings of one header cannot both be sent. */
export const headers: Parser<Record<string, string>> = {
  expected: 'HTTP header names, each with a string that has no control character',
  isSecret: true,
  parse(given) {
    if (!isRecord(given)) return undefined;
    const entries = Object.entries(given).map(([name, value]) => [name.toLowerCase(), value] as const);
    const areValid = entries.every(
      ([name, value]) => HEADER_NAME.test(name) && typeof value === 'string' && HEADER_VALUE.test(value),
    );
    return areValid ? (Object.fromEntries(entries) as Record<string, string>) : undefined;
  },
};

export const attributes: Parser<CleanAttributes> = {
  expected: 'attribute names, each with a string, a number, a boolean or an array of one of those',
  parse(given) {
    if (!isRecord(given)) return undefined;
    const entries = Object.keys(given).map((key) => ({ key, ...cleanValue(given, key) }));
    if (entries.some(({ key, fault }) => key === '' || fault !== undefined)) return undefined;
    return Object.fromEntries(entries.flatMap(({ key, value }) => (value === undefined ? [] : [[key, value]])));
  },
};

export const logger: Parser<Logger> = {
  expected: 'an object with the methods "warn" and "error", such as a pino logger or console',
  parse(given) {
    const { warn, error } = Object(given) as Record<string, unknown>;
    return typeof warn === 'function' && typeof error === 'function' ? (given as Logger) : undefined;
  },
};

/** Secret, because an agent holds its proxy's password. */
export const agent: Parser<HttpAgent> = {
  expected: "an agent for Node's http or https module, such as an HttpsProxyAgent, and not a dispatcher for fetch()",
  isSecret: true,
  parse: (given) =>
    typeof (Object(given) as { addRequest?: unknown }).addRequest === 'function' ? (given as HttpAgent) : undefined,
};

/** Secret, because an exporter holds its headers. */
export const exporter: Parser<PushMetricExporter> = {
  expected: 'a PushMetricExporter of OpenTelemetry, with the methods "export", "forceFlush" and "shutdown"',
  isSecret: true,
  parse(given) {
    const methods = Object(given) as Record<string, unknown>;
    const isExporter = ['export', 'forceFlush', 'shutdown'].every((name) => typeof methods[name] === 'function');
    return isExporter ? (given as PushMetricExporter) : undefined;
  },
};

function isRecord(given: unknown): given is Record<string, unknown> {
  return typeof given === 'object' && given !== null && !(Symbol.iterator in given);
}

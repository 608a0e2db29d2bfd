import { quote } from '../../core/quote';
import { reasonOf } from '../api/unknown-values';
import * as parsers from './parsers';
import type { Sources } from './sources';

type Headers = Readonly<Record<string, string>>;
type Ask<Value> = () => Promise<Value>;

/** Headers that describe the body, which only we can know. */
const BODY_HEADERS = ['content-type', 'content-length', 'content-encoding', 'transfer-encoding'];

/** Hiding anything shorter would garble a message and protect nothing. */
const SHORTEST_SECRET = 4;

/** An export and a poll may be under way at once, and a server may name the value from before. */
const REMEMBERED_ANSWERS = 4;

/** The headers that prove who we are, and the knowledge of what must stay out of the log. */
export class Credentials {
  private readonly fromVariables: Headers | undefined;
  private readonly askHeaders: Ask<Headers> | undefined;
  private readonly askAuthorization: Ask<string> | undefined;
  private readonly recent: Headers[] = [];

  constructor(
    sources: Sources,
    private readonly endpoint: URL,
  ) {
    this.askHeaders = askable(sources, 'headers', parsers.headers);
    this.fromVariables = sources.variable('headers', parsers.headers);
    const apiKey = askable(sources, 'apiKey', parsers.credential);
    const secretToken = askable(sources, 'secretToken', parsers.credential);
    if (apiKey !== undefined) this.askAuthorization = async () => `ApiKey ${await apiKey()}`;
    else if (secretToken !== undefined) this.askAuthorization = async () => `Bearer ${await secretToken()}`;
  }

  /** Asks the user's functions, if there are any. Rejects if one fails, or gives a wrong value. */
  async headers(): Promise<Headers> {
    const [given, authorization] = await Promise.all([this.askHeaders?.(), this.askAuthorization?.()]);
    const headers: Record<string, string> = {
      ...basicAuthorization(this.endpoint),
      ...this.fromVariables,
      ...given,
      ...(authorization !== undefined && { authorization }),
    };
    for (const name of BODY_HEADERS) delete headers[name];
    if (this.recent.push(headers) > REMEMBERED_ANSWERS) this.recent.shift();
    return headers;
  }

  /** Quotes text from the network for a log, without any credential that it echoes. */
  quoteSafely(text: string): string {
    return quote(secretsOf(this.endpoint, this.recent).reduce((rest, one) => rest.replaceAll(one, '[hidden]'), text));
  }
}

/** An option that is a value, or a function whose every answer is checked as that value would be. */
function askable<Value>(sources: Sources, name: string, parser: parsers.Parser<Value>): Ask<Value> | undefined {
  const ask = async (answer: () => unknown): Promise<Value> => {
    let given;
    try {
      given = await answer();
    } catch (error) {
      throw new Error(`the function for ${name} threw: ${reasonOf(error)}`, { cause: error });
    }
    const value = parser.parse(given);
    if (value === undefined) throw new Error(`the function for ${name} must give ${parser.expected}`);
    return value;
  };
  return sources.option<Ask<Value>>(name, {
    ...parser,
    expected: `${parser.expected}, or a function that gives that`,
    parse(given) {
      if (typeof given === 'function') return () => ask(given as () => unknown);
      const value = parser.parse(given);
      return value === undefined ? undefined : () => Promise.resolve(value);
    },
  });
}

function basicAuthorization({ username, password }: URL): Headers {
  if (username === '' && password === '') return {};
  return { authorization: `Basic ${Buffer.from(`${decode(username)}:${decode(password)}`).toString('base64')}` };
}

/** Every form in which a server might repeat a credential, the longest first. */
function secretsOf(endpoint: URL, headers: readonly Headers[]): string[] {
  const values = headers.flatMap((some) => Object.values(some));
  const inHeaders = values.flatMap((value) => [value, value.slice(value.indexOf(' ') + 1)]);
  const inUrl = [decode(endpoint.password || endpoint.username), ...endpoint.searchParams.values()];
  return [...inHeaders, ...inUrl, endpoint.password, endpoint.search]
    .flatMap((secret) => [secret, JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret)])
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .sort((a, b) => b.length - a.length);
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    // A password with a bare "%" was never encoded.
    return part;
  }
}

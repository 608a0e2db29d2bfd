// Express tells a route's own pattern, but of the routers above it only `baseUrl`: the client's text, with its ids and
// its letter case, and gone again once an error has left the router. So the routers are looked up in the app.

interface ExpressRequest {
  readonly route?: Route;
  readonly app?: App;
  readonly originalUrl?: string;
}

interface Route {
  readonly path?: string | RegExp | (string | RegExp)[];
}

interface App {
  /** Express 4 has the first, and throws for the second. */
  readonly _router?: Router;
  readonly router?: Router;
  /** The pattern under which this app is mounted in others. */
  path(): string;
}

interface Router {
  readonly stack?: readonly Layer[];
}

interface Match {
  readonly path: string;
  readonly params: Readonly<Record<string, string | string[] | undefined>>;
}

interface Layer extends Match {
  readonly route?: Route;
  readonly handle: Router;
  /** Express 4. */
  readonly regexp?: RegExp;
  /** Express 5. */
  readonly matchers?: readonly { readonly name: string }[];
  /** Before Express 5.3 it gives true, and keeps the match on the layer. */
  match(path: string): Match | boolean;
}

/** Stands for a part of a pattern that cannot be told. */
const UNKNOWN = '*';

/** Each way from an app to a route, as the layers that mount its routers. */
const known = new WeakMap<Route, { readonly app: App; readonly ways: Layer[][] }>();

/** The whole pattern of the route that took a request, if Express served it. Never throws. */
export function expressRoute(request: object): string | undefined {
  const { route, app, originalUrl } = request as ExpressRequest;
  if (route?.path === undefined || app === undefined || originalUrl === undefined) return undefined;
  try {
    const pattern = prefixOf(route, app, originalUrl) + String(route.path);
    return pattern.length > 1 && route.path === '/' ? pattern.slice(0, -1) : pattern;
  } catch {
    // These are Express's insides, which another version may change.
    return undefined;
  }
}

function prefixOf(route: Route, lastApp: App, url: string): string {
  let found = known.get(route);
  // After an error in a mounted app, the request names the app above it, from which no way can be seen.
  if (found === undefined || (found.ways.length === 0 && found.app !== lastApp)) {
    found = { app: lastApp, ways: waysTo(route, lastApp._router ?? lastApp.router ?? {}, []) };
    known.set(route, found);
  }
  const above = segmentsOf(found.app.path());
  const below = segmentsOf(url.replace(/\?.*/s, '')).slice(above.length);
  const mounts = found.ways.map((way) => patternOf(way, below)).find((pattern) => pattern !== undefined);
  return [...above, ...(mounts ?? [UNKNOWN])].map((segment) => `/${segment}`).join('');
}

function waysTo(route: Route, { stack = [] }: Router, way: Layer[]): Layer[][] {
  return stack.flatMap((layer) => {
    if (layer.route === route) return [way];
    return way.includes(layer) ? [] : waysTo(route, layer.handle, [...way, layer]);
  });
}

/** Undefined if the path does not go this way. */
function patternOf(way: readonly Layer[], path: readonly string[]): string[] | undefined {
  const pattern: string[] = [];
  for (const layer of way) {
    const copy = Object.create(layer) as Layer;
    const match = copy.match(`/${path.slice(pattern.length).join('/')}`);
    if (match === false) return undefined;
    pattern.push(...generalise(match === true ? copy : match, layer));
  }
  return pattern;
}

/** The segments that a mount has matched, with nothing left in them that a client can choose. */
function generalise({ path, params }: Match, layer: Layer): string[] {
  const texts = segmentsOf(path).map(decodeURIComponent);
  const pattern = texts.map((text) => (isWrittenIn(layer, text) ? text.toLowerCase() : UNKNOWN));
  for (const [name, value = ''] of Object.entries(params).reverse()) {
    const pieces = [value].flat().flatMap((piece) => (texts.includes(piece) ? [piece] : segmentsOf(piece)));
    for (const piece of pieces.reverse()) {
      const whole = texts.lastIndexOf(piece);
      const at = whole >= 0 ? whole : texts.findLastIndex((text) => text.includes(piece));
      if (at < 0) continue;
      pattern[at] = whole >= 0 && pieces.length === 1 && typeof value === 'string' ? `:${name}` : UNKNOWN;
      texts[at] = '';
    }
  }
  return pattern;
}

/** Outside its parameters, a mount matches other text than its own only if it is a regular expression. */
function isWrittenIn({ regexp, matchers = [] }: Layer, text: string): boolean {
  if (regexp === undefined) return matchers.every(({ name }) => name !== 'regexpMatcher');
  return regexp.source.replaceAll('\\', '').toLowerCase().includes(`/${text.toLowerCase()}`);
}

function segmentsOf(path: string): string[] {
  return path.split('/').filter((segment) => segment !== '');
}

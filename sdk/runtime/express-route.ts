// Express tells a route's own pattern, but of the mounts above it only `baseUrl`: the client's text, with its ids and
// its letter case, and gone again once an error has left the router. So we look up each chain of mounts that leads from
// the server's app to the route, and match the request against them.

import type { EventEmitter } from 'node:events';
import { getOrInsert } from '../../core/collections';

interface ExpressRequest {
  readonly route?: Route;
  readonly app?: App;
  readonly originalUrl?: string;
  readonly baseUrl?: string;
  readonly url?: string;
}

interface Route {
  readonly path?: string | RegExp | (string | RegExp)[];
}

/** A router, an app, or any other middleware. */
interface Handler {
  readonly name: string;
  /** A router's. */
  readonly stack?: readonly Layer[];
  /** An app's. Express 4 has the first, and throws for the second. */
  readonly _router?: Handler;
  readonly router?: Handler;
  readonly lazyrouter?: unknown;
}

/** `app.use()` notes only the last place where an app was mounted, and `router.use()` notes none. */
interface App extends Handler {
  readonly parent?: App;
  readonly mountpath: unknown;
}

interface Match {
  readonly path: string;
  readonly params: Readonly<Record<string, string | string[] | undefined>>;
}

interface Layer extends Match {
  readonly route?: Route;
  readonly handle: Handler;
  /** Express 4. */
  readonly regexp?: RegExp;
  /** Express 5. */
  readonly matchers?: readonly { readonly name: string }[];
  /** Before Express 5.3 it gives true, and keeps the match on the layer. */
  match(path: string): Match | boolean;
}

/** `app.use()` hides a mounted app in a closure, so such a layer is only assumed to lead to the app that we look for. */
interface PassedLayer {
  readonly layer: Layer;
  readonly assumedApp?: App;
}

/** The layers that a request passes: its mounts, and then the route's own. */
type LayerPath = readonly PassedLayer[];

/** Stands for a part of a pattern that cannot be told. */
const UNKNOWN = '*';

const chainsByServer = new WeakMap<EventEmitter, WeakMap<Route, { readonly app: App; readonly chains: LayerPath[] }>>();

/** The whole pattern of the route that took a request, if Express served it. Never throws. */
export function expressRoute(request: object, server: EventEmitter): string | undefined {
  const { route, app, originalUrl, baseUrl = '', url = '' } = request as ExpressRequest;
  if (route?.path === undefined || app === undefined || originalUrl === undefined) return undefined;
  try {
    const chains = cachedChains(route, app, server);
    // The second differs from the first if middleware has rewritten the URL.
    const prefix = prefixOf(chains, originalUrl) ?? prefixOf(chains, baseUrl + url) ?? `/${UNKNOWN}`;
    return prefix !== '' && route.path === '/' ? prefix : prefix + String(route.path);
  } catch {
    // These are Express's insides, which another version may change.
    return undefined;
  }
}

function cachedChains(route: Route, app: App, server: EventEmitter): LayerPath[] {
  const byRoute = getOrInsert(chainsByServer, server, () => new WeakMap());
  const cached = byRoute.get(route);
  // After an error in a mounted app, the request names the app above it, from which the route cannot be seen.
  if (cached !== undefined && (cached.chains.length > 0 || cached.app === app)) return cached.chains;

  const apps = [app];
  while (apps[0]!.parent !== undefined && !apps.includes(apps[0]!.parent)) apps.unshift(apps[0]!.parent);
  const fromServer = server.listeners('request').flatMap((listener) => chainsTo(route, listener, apps, []));
  // The server's listener may be a function around the app.
  const chains = fromServer.length > 0 ? fromServer : chainsTo(route, apps[0]!, apps, []);
  byRoute.set(route, { app, chains });
  return chains;
}

/** `apps` are those that may be mounted at or below `handler`, the outermost first. */
function chainsTo(route: Route, handler: Handler, apps: readonly App[], chain: LayerPath): LayerPath[] {
  const router = handler.lazyrouter === undefined ? (handler.router ?? handler) : handler._router;
  const inner = apps.slice(apps.indexOf(handler as App) + 1);
  return (router?.stack ?? []).flatMap((layer) => {
    if (layer.route === route) return [[...chain, { layer }]];
    if (chain.some((step) => step.layer === layer)) return [];
    if (layer.handle.name !== 'mounted_app') return chainsTo(route, layer.handle, inner, [...chain, { layer }]);
    return inner.flatMap((assumedApp) => chainsTo(route, assumedApp, inner, [...chain, { layer, assumedApp }]));
  });
}

/** The pattern of the mounts that a URL went through. Undefined if no chain fits it, or several assumed ones do. */
function prefixOf(chains: readonly LayerPath[], url: string): string | undefined {
  const path = url.replace(/^\w+:\/\/[^/?]*|\?.*/gs, '');
  const assumed = new Set<string>();
  for (const chain of chains) {
    const mounts = matchChain(chain, path);
    if (mounts === undefined) continue;
    const isCertain = chain.every(
      ({ assumedApp }, at) => assumedApp === undefined || assumedApp.mountpath === (mounts[at] || '/'),
    );
    if (isCertain) return mounts.join('');
    assumed.add(mounts.join(''));
  }
  return assumed.size === 1 ? [...assumed][0] : undefined;
}

/** The pattern of each mount: `/shops/acme/orders/7` may give `['/shops/:shop', '/orders']`. Undefined if it does not fit. */
function matchChain(chain: LayerPath, path: string): string[] | undefined {
  const mounts: string[] = [];
  let rest = path;
  for (const { layer } of chain) {
    const copy = Object.create(layer) as Layer;
    const result = copy.match(rest.startsWith('/') ? rest : `/${rest}`);
    if (result === false) return undefined;
    if (layer.route !== undefined) break;
    const match = result === true ? copy : result;
    mounts.push(['', ...generalise(match, layer)].join('/'));
    rest = rest.slice(match.path.replace(/\/$/, '').length);
  }
  return mounts;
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

import type { InstrumentKind } from './instruments';

interface BuiltInDefinition {
  readonly name: string;
  readonly kind: InstrumentKind;
  readonly valueType: 'long' | 'double';
  readonly description: string;
  readonly unit: string;
  readonly keys: readonly string[];
}

interface HttpServerDefinitions {
  readonly keys: Readonly<Record<'method' | 'route' | 'status', string>>;
  readonly duration: BuiltInDefinition;
  readonly active: BuiltInDefinition;
}

/** What `registerHttpServerMetrics` registers, for the registry and for the commands that cannot see it in the code. */
export function httpServerDefinitions(root: string): HttpServerDefinitions {
  const keys = { method: `${root}_http_method`, route: `${root}_http_route`, status: `${root}_http_status` };
  return {
    keys,
    duration: {
      name: `${root}.http.server.request.time`,
      kind: 'histogram',
      valueType: 'double',
      description: 'Time from the headers of an HTTP request to the end of its response',
      unit: 's',
      keys: [keys.method, keys.route, keys.status, 'error_type'],
    },
    active: {
      name: `${root}.http.server.requests.current`,
      kind: 'up-down-counter',
      valueType: 'long',
      description: 'HTTP requests that have not been answered yet',
      unit: '{request}',
      keys: [keys.method],
    },
  };
}

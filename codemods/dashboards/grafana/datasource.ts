import { DocumentText } from '../documents/text';
import { Mapping } from '../documents/tree';
import { hasVariable, variablesIn } from '../../search/grafana-variables';

/** The query language of a data source. It is `undefined` where the dashboard gives only a name or an id. */
export type Backend = 'prometheus' | 'elasticsearch' | 'other';

/** The plugin id behind each data source variable and each input of an exported dashboard. */
export type Datasources = ReadonlyMap<string, string>;

const PROMETHEUS = /prometheus|victoriametrics-(?:metrics-)?datasource|thanos|mimir|cortex/i;
const ELASTICSEARCH = /elastic|opensearch/i;
const OTHER_BY_NAME = /loki|graphite|influx|tempo|jaeger|sql|postgres|cloudwatch/i;

/** The backend that a panel, target, variable or annotation names for itself. */
export function backendOf(holder: Mapping, datasources: Datasources): Backend | undefined {
  const datasource = holder.get('datasource');
  const reference = datasource instanceof Mapping ? datasource : undefined;
  const name =
    datasource instanceof DocumentText
      ? datasource.value
      : (reference?.string('uid') ?? holder.string('datasourceUid'));
  const [variable = ''] = variablesIn(name ?? '');
  const plugin = datasources.get(variable) ?? reference?.string('type') ?? pluginOfQuery(holder);

  // "datasource" is the type of Grafana's own sources, such as Mixed.
  const isTyped = plugin !== undefined && plugin !== '' && plugin !== 'datasource' && !hasVariable(plugin);
  const known = isTyped ? plugin : (name ?? '');
  if (PROMETHEUS.test(known)) return 'prometheus';
  if (ELASTICSEARCH.test(known)) return 'elasticsearch';
  return isTyped || OTHER_BY_NAME.test(known) ? 'other' : undefined;
}

/** Version 2 of the dashboard schema wraps a query as `{ kind: 'DataQuery', group: plugin, spec }`. */
function pluginOfQuery(holder: Mapping): string | undefined {
  return holder.string('kind') === 'DataQuery' ? holder.string('group') : undefined;
}

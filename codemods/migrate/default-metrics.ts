import { ts } from '../../core/analysis/source/compiler';
import type { Project } from '../../core/analysis/source/project';
import { argumentsOf, dottedPath, forEachDescendant, isCall, keyText } from '../../core/analysis/source/syntax';
import { quote } from '../../core/quote';
import type { Leftover } from '../../core/files/place';

/** Where prom-client's own metrics share a prefix with those that are renamed, a user expects them to change too. */
export function prefixedDefaultMetrics(project: Project): Leftover[] {
  const entries: Leftover[] = [];
  for (const { tree, offLimits } of project.sources) {
    if (offLimits !== undefined || !tree.text.includes('collectDefaultMetrics')) continue;
    forEachDescendant(tree, (node) => {
      if (!isCall(node) || !/\bcollectDefaultMetrics$/.test(dottedPath(node.expression))) return;
      const [options] = argumentsOf(node);
      const properties = options !== undefined && ts.isObjectLiteralExpression(options) ? options.properties : [];
      const prefix = properties.find(({ name }) => keyText(name) === 'prefix');
      if (prefix === undefined) return;
      const value = ts.isPropertyAssignment(prefix) ? prefix.initializer : prefix;
      const kept = ts.isStringLiteralLike(value) ? `the prefix ${quote(value.text)}` : 'their prefix';
      const reason = `prom-client's default metrics keep ${kept}, and are outside the convention. Leave them, since their queries are not rewritten.`;
      entries.push({ ...project.placeOf(node), reason, effect: 'stays' });
    });
  }
  return entries;
}

import { unique } from '../../core/collections';
import { isError, type PlacedFinding, RULES } from '../check/finding';
import { packageVersion } from '../version';

/** A SARIF 2.1.0 log with one run. */
export function toSarif(findings: readonly PlacedFinding[]): object {
  const ruleIds = unique(findings.map(({ rule }) => rule));
  const rules = ruleIds.map((id) => ({ id, shortDescription: { text: RULES[id] } }));
  const results = findings.map((finding) => ({
    ruleId: finding.rule,
    ruleIndex: ruleIds.indexOf(finding.rule),
    level: isError(finding) ? 'error' : 'warning',
    message: { text: literal(finding.message) },
    locations: [
      { physicalLocation: { artifactLocation: { uri: toUri(finding.file) }, region: { startLine: finding.line } } },
    ],
  }));
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'es-metrics', version: packageVersion(), rules } }, results }],
  };
}

/** In SARIF even plain text may hold a `{0}` placeholder or a `[link](target)`. */
function literal(message: string): string {
  const text = message.replace(/[{}]/g, '$&$&');
  return text.includes('](') ? text.replace(/[\\[\]]/g, '\\$&') : text;
}

function toUri(file: string): string {
  return file.split('/').map(encodeURIComponent).join('/');
}

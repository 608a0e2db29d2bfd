import fc from 'fast-check';
import t from 'tap';
import { readDashboards, undeclaredMetrics } from '../../../codemods/dashboards';
import { rendered } from '../../../codemods/dashboards/documents/template';
import { DocumentText } from '../../../codemods/dashboards/documents/text';
import { applyEdits } from '../../../core/files/edits';
import { checkFile, CODE, METHOD, REQUESTS } from '../../support/dashboards';
import { tempProject } from '../../support/project';

const textOf = (text) => DocumentText.of({ path: 'a', text, encoding: 'utf-8', bom: false });

const CHART = `{{- /* It's about "requests". */ -}}
{{- if .Values.alerts.enabled }}
{{- $job := include "shop.name" . }}
kind: PrometheusRule
metadata:
  name: {{ include "shop.name" . }}-alerts
  labels: {{- include "shop.labels" . | nindent 4 }}
    team: shop
{{ toYaml .Values.labels | indent 4 }}
spec:
  groups:
    - name: {{ $job | quote }}
      rules:
        - alert: Errors
          expr: |
            sum by (${METHOD}) (
              rate(${REQUESTS}{job="{{ include "shop.name" . }}", ${CODE}=~"5.."}[{{ .Values.window }}])
            ) > {{ .Values.most | default 5 }}
          labels: { severity: {{ .Values.severity }} }
          annotations:
            a: {{\`"{{ $labels.${METHOD} }} fails"\`}}
            b: Method {{ "{{" }} $labels.${METHOD} {{ "}}" }} fails
            c: {{ "{{ index $labels \\"${METHOD}\\" }}: fails" | quote }}
            d: {{ printf "{{ $labels.${METHOD} }} fails in %s" .Release.Name | quote }}
        {{- range .Values.tiers }}
        - alert: Quiet{{ . | title }}
          {{- if $.Values.strict }}
          expr: ${REQUESTS}{{ "{" }}${CODE}="200"} == 0
          {{- else }}
          expr: "${REQUESTS}{tier=\\"{{ . }}\\"{{ with $.Values.code }}, ${CODE}=\\"{{ . }}\\"{{ end }}} == 0"
          {{- end }}
        {{- end }}
{{- end }}
`;

t.test("a Helm chart's rules are rewritten around its actions, whatever the line ends", async (t) => {
  for (const end of ['\n', '\r\n']) {
    t.match(checkFile(t, 'rules.yaml', CHART.replaceAll('\n', end)), { rewritten: 3, reasons: { length: 0 } });
  }
});

t.test('so are the rules of a Jinja template', async (t) => {
  const template = `{# Managed by Ansible #}
groups:
{% for site in sites %}
  - name: {{ site }}
    rules:
      - alert: Errors
        expr: sum by (${METHOD}) (rate(${REQUESTS}{site="{{ site }}"}[5m])) > {{ limits[site] | default(1) }}
        annotations:
          a: '{% raw %}{{ $labels.${METHOD} }}{% endraw %}'
          b: "{{ '{{' }} $labels.${METHOD} {{ '}}' }}"
{% endfor %}
`;
  t.match(checkFile(t, 'rules.yml.j2', template), { rewritten: 1, reasons: { length: 0 } });
});

t.test('a templated dashboard has its queries and legends rewritten, also inside a ConfigMap', async (t) => {
  const dashboard = `{ "refresh": {{ .Values.refresh | quote }}, "panels": [{ "targets": [
  { "expr": "${REQUESTS}{ns=\\"{{ .Values.ns | default "shop" }}\\"}", "legendFormat": "{{ "{{" }}${METHOD}{{ "}}" }}" }
] }] }`;
  const configMap = `metadata:\n  name: {{ .Release.Name }}\ndata:\n  d.json: |\n${dashboard.replace(/^/gm, '    ')}\n`;
  t.match(checkFile(t, 'd.json.tpl', dashboard), { rewritten: 1, reasons: { length: 0 } });
  t.match(checkFile(t, 'map.yaml', configMap), { rewritten: 1, reasons: { length: 0 } });
});

t.test('a name that an action builds or hides is listed', async (t) => {
  const { skipped } = checkFile(
    t,
    'rules.yaml',
    `- alert: {{ .Values.name }}
  expr: {{ printf "rate(rpc_calls[%s])" .Values.window }}
- alert: B
  expr: {{ .Values.prefix }}http_requests_total > 1
`,
  );
  t.match(skipped, [
    { line: 2, reason: /old name "rpc_calls"/ },
    { line: 4, reason: /can stand for "http_requests_total"/ },
  ]);
});

t.test('a template that is no YAML without its actions is called a template, even if it is named', async (t) => {
  const { dir } = tempProject(t, { 'r.yaml': '{{- if .a }}\n- expr: a\n{{- else }}\nexpr: b\n{{- end }}\n' });
  t.match(readDashboards(['r.yaml'], dir).unreadable, [{ line: 4, reason: /it is a template.*by hand/ }]);
});

t.test('a templated rule on a metric that no code declares is found', async (t) => {
  const rules = 'name: {{ include "a" . }}\nrules:\n- alert: A\n  expr: rate(es_gone_total[{{ .Values.w }}]) == 0\n';
  const dashboards = readDashboards(['.'], tempProject(t, { 'r.yaml': rules }).dir);
  t.same(undeclaredMetrics(dashboards, [], 'es'), [{ file: 'r.yaml', line: 4, name: 'es_gone_total' }]);
});

t.test('whatever may be copied is, when written again, what the template has there', async (t) => {
  const parts = ['a', ' ', '"', '\n', '{{ .x }}', '{{ f "}}" }}', '{{ if .y }}', '{{`{{ z }}`}}', '{{ "\\"" }}', '$1'];
  const property = fc.property(fc.array(fc.constantFrom(...parts)), fc.nat(), fc.nat(), (chosen, a, b) => {
    const source = chosen.join('');
    const printed = rendered(textOf(source));
    // A variable is copied whole or not at all.
    const cuts = [...printed.value.matchAll(/\$\{\w+\}|\$\w+|[^]|$/g)].map(({ index }) => index);
    const [start, end] = [a, b].map((cut) => cuts[cut % cuts.length]).sort((x, y) => x - y);
    const part = printed.slice(start, end);
    return !part.canCopy() || applyEdits(source, [part.replacedBy(part.value)]) === source;
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 3, numRuns: 2000 }));
  t.notOk(rendered(textOf('a{{ if .b }}c{{ end }}')).canCopy());
  t.ok(rendered(textOf('a{b="{{ .c }}"}')).canCopy());
});

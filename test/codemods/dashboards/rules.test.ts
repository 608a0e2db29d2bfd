import fc from 'fast-check';
import t from 'tap';
import { parse, stringify } from 'yaml';
import { checkFile, CODE, METHOD, REQUESTS, rewrite, sides } from '../../support/dashboards';

const check = (t, rules) => checkFile(t, 'rules.yml', `groups:\n- name: a\n  rules:${rules}`);

const EVERY_STYLE = `
  # A comment on method stays.
  - alert: Plain
    expr: sum by (${METHOD})
      (${REQUESTS})   > 1 # and this one
  - alert: Single
    expr: '${REQUESTS}{path=''é'', ${CODE}=''500''}'
  - alert: Double
    expr: "${REQUESTS}{path=\\"\\u00e9\\U0001F600\\x41\\_\\",\\n\\t\\
      \\ ${CODE}=\\"500\\"}"
  - alert: Literal
    expr: |+ # method

      sum by (${METHOD}) (
          ${REQUESTS}
      )

  - alert: Folded
    expr: !!str >2-
        sum by (${METHOD})

      (${REQUESTS})
  - { alert: Flow, "expr": ${REQUESTS} }
  - { record: one, expr: 1 }
`;

t.test('every scalar style is edited in place, whatever the line ends', async (t) => {
  for (const rules of ['\n', '\r\n', '\r'].map((end) => EVERY_STYLE.replaceAll('\n', end))) {
    t.match(check(t, rules), { rewritten: 6, reasons: { length: 0 } });
  }
});

t.test('however YAML is written, the edited file holds the edited strings', async (t) => {
  const prose = fc.string({ unit: fc.constantFrom(...'a \n\t\'"\\#:é😀\u00a0\u0085\u2028'), maxLength: 20 });
  const style = fc.constantFrom('PLAIN', 'QUOTE_SINGLE', 'QUOTE_DOUBLE', 'BLOCK_LITERAL', 'BLOCK_FOLDED');
  const property = fc.property(
    prose,
    prose,
    style,
    fc.integer({ min: 30, max: 80 }),
    (start, middle, defaultStringType, lineWidth) => {
      const summary = `${start}{{ $labels.${METHOD} }}${middle}{{ $labels.${CODE} }}`;
      const marked = JSON.stringify({
        groups: [{ name: 'a', rules: [{ alert: 'A', expr: REQUESTS, annotations: { summary } }] }],
      });
      const { before, after } = sides(marked);
      const yaml = stringify(JSON.parse(before), { defaultStringType, lineWidth });
      // The writer does not give every string back, and can fold a line inside a character.
      fc.pre(JSON.stringify(parse(Buffer.from(yaml).toString())) === before);
      return JSON.stringify(parse(rewrite(t, { 'r.yml': yaml }).texts['r.yml'])) === after;
    },
  );
  t.doesNotThrow(() => fc.assert(property, { seed: 5, numRuns: 150 }));
});

t.test("an alert's templates follow its labels, and the labels that route it stay", async (t) => {
  const { reasons } = check(
    t,
    `
  - alert: A
    expr: ${REQUESTS} > 0
    labels:
      method: '{{ $labels.${METHOD} }}'
    annotations:
      a: '{{ .Labels.${METHOD} }} {{$labels.${CODE}|toUpper}} {{ $labels.methods }} {{ $externalLabels.method }}'
      b: '{{ index $labels "${METHOD}" }} {{ printf "%s" (index .Labels "${CODE}") }} and the label "method"'
  - alert: Foreign
    expr: nginx_requests_total > 0
    annotations: { a: '{{ $labels.method }}' }
`,
  );
  t.same(reasons, []);
});

t.test('a query inside a template is rewritten, and each label follows its own subject', async (t) => {
  const [calls, method] = ['«rpc_calls→es_rpc_calls_total»', '«method→es_rpc_method»'];
  const { reasons, rewritten } = check(
    t,
    `
  - alert: A
    expr: ${REQUESTS} > 0
    annotations:
      a: '{{ range query "${calls}" }}{{ .Labels.${method} }} {{ $.Labels.${METHOD} }}{{ end }} {{ .Labels.${METHOD} }}'
      b: '{{ with printf "${calls}{${method}=\\"%s\\"}" $labels.${METHOD} | query }}{{ . | first | value }}{{ end }}'
      c: "{{ query \`topk(1, ${calls})\` | first | label \\"${method}\\" }}"
      d: '{{ range $i, $one := query "${calls}" }}{{ $one.Labels.${method} }}{{ end }}'
`,
  );
  t.same([rewritten, reasons], [5, []]);
});

t.test('PrometheusRule resources, several documents, ConfigMaps and Grafana alerts are rewritten', async (t) => {
  const { rewritten, reasons } = checkFile(
    t,
    'all.yaml',
    `kind: Service
---
kind: PrometheusRule
spec:
  groups:
  - name: a
    rules:
    - { alert: A, expr: ${REQUESTS} }
---
kind: ConfigMap
data:
  rules.yml: |
    groups:
    - name: b
      rules:
      - alert: B
        expr: "${REQUESTS}{${CODE}=\\"500\\"}"
---
apiVersion: 1
groups:
- name: c
  rules:
  - title: C
    data:
    - { refId: A, datasourceUid: abc, model: { expr: ${REQUESTS} } }
    - { refId: B, datasourceUid: __expr__, model: { type: threshold, expression: A } }
    annotations: { a: '{{ $labels.${METHOD} }} {{ $values.A.Labels.${CODE} }}' }
`,
  );
  t.same([rewritten, reasons], [3, []]);
});

t.test('an anchor is edited once where all its users agree', async (t) => {
  const { rewritten, reasons } = check(
    t,
    `
  - &base
    alert: A
    expr: &query ${REQUESTS}
    annotations: &text { a: '{{ $labels.${METHOD} }}' }
  - { alert: B, expr: *query, annotations: *text }
  - <<: *base
    annotations: { a: '{{ $labels.${CODE} }}' }
`,
  );
  t.same([rewritten, reasons], [1, []]);
});

t.test('an anchor that a foreign alert shares is left and listed', async (t) => {
  const { skipped } = check(
    t,
    `
  - alert: A
    expr: ${REQUESTS}
    annotations: &text { a: '{{ $labels.method }}' }
  - { alert: B, expr: nginx_requests_total, annotations: *text }
`,
  );
  t.match(skipped, [{ line: 6, reason: /share this text through a YAML anchor/ }]);
});

t.test('a recorded series keeps its name, and carries a renamed label to other rules and to dashboards', async (t) => {
  const rules = sides(`groups:
- name: a
  rules:
  - alert: A
    expr: method:requests:max{${METHOD}="GET"} > 1
    annotations: { a: '{{ $labels.${METHOD} }}' }
  - record: method:requests:max
    expr: max by (${METHOD}) (method:http_requests_total:sum or method:requests:last{${METHOD}!=""})
  - record: method:requests:last
    expr: max by (${METHOD}) (method:requests:max offset 1m)
  - record: method:http_requests_total:sum
    expr: sum by (${METHOD}) (${REQUESTS})
  - record: method:http_requests_total:sum
    expr: sum by (${METHOD}) (${REQUESTS})
    labels: { ${METHOD}: any }
  - record: requests:sum
    expr: sum(${REQUESTS})
    labels: { method: all }
`);
  const targets = [
    { expr: 'method:requests:last', legendFormat: `{{${METHOD}}}` },
    { expr: 'requests:sum{method="all"}' },
  ];
  const dashboard = sides(JSON.stringify({ panels: [{ targets }] }));
  const { texts, reasons } = rewrite(t, { 'a.json': dashboard.before, 'z.yml': rules.before });
  t.same(texts, { 'a.json': dashboard.after, 'z.yml': rules.after });
  t.same(reasons, []);
});

t.test('what reads a recording rule that is left stays as it is', async (t) => {
  const { skipped } = check(
    t,
    `
  - record: share
    expr: http_requests_total / nginx_requests_total
  - { alert: A, expr: 'share{method="GET"}' }
`,
  );
  t.equal(skipped.length, 1);
  t.match(skipped, [{ file: 'rules.yml', line: 5 }]);
});

t.test('a file whose structure the new text would change is left and listed', async (t) => {
  const { reasons } = check(t, ' [{ alert: A, expr: rpc_calls / ignoring(method) up }]');
  t.match(reasons, [/The file was left as it is, because .* Put its queries in quotes/]);
});

t.test('a promtool test feeds the new series and expects the new labels, whatever its file is called', async (t) => {
  const rules = sides(`groups:
- name: a
  rules:
  - { alert: Own, expr: ${REQUESTS} }
  - { alert: Foreign, expr: ${REQUESTS}, labels: { method: any } }
  - { alert: Foreign, expr: nginx_requests_total }
  - { alert: Routed, expr: ${REQUESTS}, labels: { code: none, method: '{{ $labels.${METHOD} }}' } }
`);
  const test = sides(`tests:
- input_series:
  - series: '${REQUESTS}{${METHOD}="GET", job="a"}'
  - series: ${REQUESTS}{${METHOD}="PUT"}
  - series: nginx_requests_total{method="GET"}
  alert_rule_test:
  - alertname: Own
    exp_alerts:
    - exp_labels: { ${METHOD}: GET, job: a }
      exp_annotations: { all: 'map[__name__:${REQUESTS} «job:a method:GET→es_http_method:GET job:a»]' }
  - { alertname: Foreign, exp_alerts: [{ exp_labels: { method: GET } }] }
  - alertname: Routed
    exp_alerts:
    - exp_labels: { «→"es_http_method": "GET", »"method": GET, code: none }
    - exp_labels:
        «→es_http_method: "PUT"
        »method: PUT
  promql_expr_test:
  - expr: ${REQUESTS}
    exp_samples: [{ labels: '${REQUESTS}{${METHOD}="GET"}' }, { labels: '{__name__="${REQUESTS}"}' }]
  - expr: ALERTS
    exp_samples: [{ labels: 'ALERTS{alertname="Own", ${METHOD}="GET"}' }]
`);
  const { texts, reasons } = rewrite(t, { 'a.test': test.before, 'a.yml': rules.before });
  t.same(texts, { 'a.test': test.after, 'a.yml': rules.after });
  t.same(reasons, []);
});

import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import t from 'tap';
import { lint, lintFiles, programOf, sourceFiles } from '../support/lint';
import { ROOT } from '../support/project';
import { PUBLISHED, unpack } from '../support/published';

/**
 * How each package writes a declaration with a static name, as a pattern that shares no code with the plugin.
 * None of these names is valid, so each one that is checked gets a finding.
 */
const DECLARATIONS = {
  runtimeNode: /meter\.create\w+\(/g,
  promClient: /name: namePrefix \+ \w+,/g,
  gossipsub: /\bname: '\w+',\s+help:/g,
  lodestar: /\bname: "\w+",\s+(?:labelNames:.*\s+)?help:/g,
  ddTrace: /^\s*(?:client\.\w+|const \w+ = (?:meter\.)?create\w+)\(\s*'[\w.]+'/gm,
};

/** The packages are pinned, so the counts are too. */
const COUNTS = { runtimeNode: 15, promClient: 29, gossipsub: 100, lodestar: 591, ddTrace: 47 };

for (const [key, { spec, folder }] of Object.entries(PUBLISHED)) {
  t.test(`the static declarations of ${spec} are checked`, async (t) => {
    const { dir } = unpack(t, spec);
    // runtime-node ships each file twice, and keeps its names in another file, which takes type information.
    const files = sourceFiles(join(dir, folder)).filter((file) => !file.endsWith('.cjs'));
    const program = key === 'runtimeNode' ? programOf(files) : undefined;
    const findings = lintFiles(dir, files, { rules: ['metric-name'], program });

    const unmatched = new Set(findings);
    const missed: string[] = [];
    let declared = 0;
    for (const path of files) {
      const [file, text] = [relative(dir, path), readFileSync(path, 'utf8')];
      for (const { 0: match, index } of text.matchAll(DECLARATIONS[key])) {
        const [first, last] = [index, index + match.length].map((end) => text.slice(0, end).split('\n').length);
        const finding = [...unmatched].find(
          (found) => found.file === file && found.line >= first && found.line <= last,
        );
        declared++;
        if (finding === undefined) missed.push(`${file}:${last}`);
        else unmatched.delete(finding);
      }
    }
    t.strictSame({ declared, missed }, { declared: COUNTS[key], missed: [] });
    t.strictSame(
      [...unmatched].map(({ file, line }) => `${file}:${line}`),
      [],
      'nothing else is taken for a metric',
    );
  });
}

/** Installed packages that do record metrics. */
const WITH_METRICS = /node_modules\/(?:@opentelemetry|@prometheus-io|prom-client|hot-shots|es-metrics|\.cache)\//;

const unrelated = sourceFiles(join(ROOT, 'node_modules')).filter((file) => !WITH_METRICS.test(file));

t.test('published code that records no metrics gets no finding and no crash', async (t) => {
  const findings: object[] = [];
  let linted = 0;
  for (const path of unrelated) {
    const code = readFileSync(path, 'utf8');
    if (code.length > 300_000) continue;
    // The comment keeps the plugin from dismissing a file by its text, so that every call is judged.
    const options = { file: path.replace(/.*\.(?=\w+$)/, 'published.') };
    try {
      findings.push(...lint(`${code}\n// help: 'any call may matter'`, options).map((found) => ({ path, ...found })));
      linted++;
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
  t.ok(linted >= 2000, `${linted} files were linted`);
  t.strictSame(findings, []);
});

t.test('nor does it with type information', async (t) => {
  const dir = unpack(t, 'rxjs@7.8.2').dir;
  const files = sourceFiles(join(dir, 'src'));
  t.equal(files.length, 252);
  t.strictSame(lintFiles(dir, files, { program: programOf(files) }), []);
});

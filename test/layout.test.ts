import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { Linter } from 'eslint';
import t from 'tap';
import ts from 'typescript';
import { parser } from 'typescript-eslint';
import settings from '../.eslintrc.cjs';
import { ROOT } from './support/project';

/** A recursive walker, whose files may import each other. */
const WALKER = 'core/analysis/flow/';

const files = JSON.parse(readFileSync(join(ROOT, 'tsconfig.json'), 'utf8'))
  .include.flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((name) => `${folder}/${name}`))
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.ts'));

/** Each source file with the source files that it imports, for values or for types. */
function importsByFile() {
  const importsOf = (file) =>
    ts
      .preProcessFile(readFileSync(join(ROOT, file), 'utf8'), true, true)
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => posix.join(file, '..', fileName.replace(/\.js$/, '')))
      .flatMap((path) => [`${path}.ts`, posix.join(path, 'index.ts')].find((known) => files.includes(known)) ?? []);
  return new Map(files.map((file) => [file, importsOf(file)]));
}

/** The shortest way from a file back to itself. */
function circleThrough(start, imports) {
  const ways = new Map([[start, [start]]]);
  for (const [file, way] of ways) {
    for (const next of imports.get(file)) {
      if (next === start) return [...way, start].join(' → ');
      if (!ways.has(next)) ways.set(next, [...way, next]);
    }
  }
}

t.test('no file is part of an import circle, but in the walker', async (t) => {
  const imports = importsByFile();
  const circles = [...imports.keys()].flatMap((file) => circleThrough(file, imports) ?? []);
  t.ok(
    circles.some((circle) => circle.startsWith(WALKER)),
    'circles are found',
  );
  t.strictSame(
    circles.filter((circle) => !circle.startsWith(WALKER)),
    [],
  );
});

t.test("a type's name is declared in one file", async (t) => {
  const isType = (node) =>
    [ts.isInterfaceDeclaration, ts.isTypeAliasDeclaration, ts.isClassDeclaration, ts.isEnumDeclaration].some((is) =>
      is(node),
    );
  const filesByName = new Map();
  for (const file of files) {
    const { statements } = ts.createSourceFile(file, readFileSync(join(ROOT, file), 'utf8'), ts.ScriptTarget.Latest);
    for (const { name } of statements.filter(isType))
      filesByName.set(name.text, new Set(filesByName.get(name.text)).add(file));
  }
  const repeated = [...filesByName]
    .filter(([, { size }]) => size > 1)
    .map(([name, places]) => [name, ...places].join(' '));
  // The registry's public type lists the kinds that it can register, which are some of those that the tools know.
  t.strictSame(repeated, ['InstrumentKind core/convention/instruments.ts sdk/api/instruments.ts']);
});

t.test('the linter refuses an import that goes up or sideways, however it is written', async (t) => {
  const config = settings.overrides
    .filter(({ rules }) => rules?.['no-restricted-syntax'])
    .map(({ files, rules }) => ({ files, rules, languageOptions: { parser } }));
  const isRefused = (file, code) => new Linter().verify(code, config, file).some(({ ruleId }) => ruleId !== null);
  const forms = (path) => [
    `import { a } from '${path}';`,
    `import type { A } from '${path}';`,
    `export * from '${path}';`,
    `import('${path}');`,
    `require('${path}');`,
    `type A = typeof import('${path}');`,
  ];
  for (const [file, path, expected] of [
    ['core/convention/a.ts', '../../sdk', true],
    ['core/convention/a.ts', '../naming/a', true],
    ['core/analysis/scan/a.ts', '../../../eslint-plugin/a', true],
    ['eslint-plugin/a.ts', '../codemods/a', true],
    ['codemods/search/a.ts', '../dashboards/a', true],
    ['cli/check/a.ts', '../commands/a', true],
    ['sdk/testing.ts', '../core/files/a', true],
    ['sdk/storage/a.ts', '../../core/analysis/a', true],
    ['sdk/storage/a.ts', '../../cli/a', true],
    ['sdk/storage/a.ts', '../instruments/a', true],
    ['sdk/storage/a.ts', '../settings/a', true],
    ['sdk/delivery/encoding/a.ts', '../../registry/a', true],
    ['sdk/api/a.ts', '../index', true],
    ['sdk/registry/a.ts', '../delivery/a', false],
    ['sdk/storage/a.ts', '../../core/convention/a', false],
    ['cli/commands/a.ts', '../check/a', false],
  ]) {
    t.strictSame(
      forms(path).filter((code) => isRefused(file, code) !== expected),
      [],
      `${file}: ${path}`,
    );
  }
});

import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { Linter } from 'eslint';
import ts from 'typescript';
import { parser } from 'typescript-eslint';
import plugin from '../../eslint-plugin';
import { ROOT, tempProject } from './project';

/** The rules may look at the other source files of their folder. */
const WITHOUT_CODE = join(ROOT, 'docs');

export interface LintOptions {
  /** Without their prefix. All rules, if absent. */
  rules?: string[];
  /** A name that ends in `ts` gets typescript-eslint's parser, and any other ESLint's own. */
  file?: string;
  dir?: string;
  program?: ts.Program;
  /** In place of the parser that `file` decides on. */
  languageOptions?: object;
}

/** The findings of real ESLint, each with the text that it points at and the code that its suggestion leaves. */
export function lint(
  code,
  {
    rules = Object.keys(plugin.rules),
    file = 'service.js',
    dir = WITHOUT_CODE,
    program,
    languageOptions,
  }: LintOptions = {},
) {
  const parserOptions = { tsconfigRootDir: dir, ...(program && { programs: [program] }) };
  const config = {
    files: ['**/*.{js,cjs,mjs,ts,cts,mts,vue}'],
    plugins: { 'es-metrics': plugin },
    languageOptions: languageOptions ?? (program || file.endsWith('ts') ? { parser, parserOptions } : {}),
    rules: Object.fromEntries(rules.map((rule) => [`es-metrics/${rule}`, 'error'])),
  };
  const linter = new Linter({ cwd: dir });
  const messages = linter.verify(code, config, { filename: join(dir, file), allowInlineConfig: false });
  return messages.map(({ ruleId, message, fatal, line, column, endLine, endColumn, suggestions, fix }) => {
    if (fatal || ruleId === null) throw new SyntaxError(`${file}:${line}: ${message}`);
    if (fix) throw new Error(`${ruleId} offers an automatic fix`);
    const source = linter.getSourceCode();
    const offset = (line, column) => source.getIndexFromLoc({ line, column: column - 1 });
    const edit = suggestions?.[0].fix;
    return {
      rule: ruleId.replace('es-metrics/', ''),
      message,
      line,
      text: endLine === undefined ? '' : source.text.slice(offset(line, column), offset(endLine, endColumn)),
      suggested: edit && source.text.slice(0, edit.range[0]) + edit.text + source.text.slice(edit.range[1]),
    };
  });
}

/** Checks code in which each expected finding is marked «like this», so that its place is pinned too. */
export function checkMarked(t, cases: Record<string, string>, options: LintOptions) {
  for (const [title, marked] of Object.entries(cases)) {
    const found = lint(unmarked(marked), options).map(({ line, text }) => ({ line, text }));
    t.strictSame(found, marksIn(marked), title);
  }
}

export function unmarked(marked) {
  return marked.replace(/[«»]/g, '');
}

export function marksIn(marked) {
  const lineAt = (index) => marked.slice(0, index).split('\n').length;
  return [...marked.matchAll(/«(.*?)»/g)].map(({ 1: text, index }) => ({ line: lineAt(index), text }));
}

/** A folder with an `es-metrics.config.json`. */
export function configured(t, config) {
  return tempProject(t, { 'es-metrics.config.json': JSON.stringify(config) }).dir;
}

/** The source files under a folder, without declaration files. */
export function sourceFiles(dir) {
  return readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && /(?<!\.d)\.[cm]?[jt]s$/.test(entry.name))
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();
}

export function programOf(files) {
  const options = { allowJs: true, strict: true, noEmit: true, experimentalDecorators: true, types: [] };
  const program = ts.createProgram(files, {
    ...options,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
  });
  // Links each node to its parent, which typescript-eslint takes for granted.
  program.getTypeChecker();
  return program;
}

/** The findings in the given files of a folder, each with its file. */
export function lintFiles(dir, files, options: LintOptions = {}) {
  return files.flatMap((path) => {
    const file = relative(dir, path);
    return lint(readFileSync(path, 'utf8'), { ...options, dir, file }).map((finding) => ({ ...finding, file }));
  });
}

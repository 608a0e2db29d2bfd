import { mkdirSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import ts from 'typescript';
import { ROOT } from './project';

/** Lets a project import this package and the libraries that it is tested with. */
export function installInto(dir) {
  mkdirSync(join(dir, 'node_modules'));
  symlinkSync(ROOT, join(dir, 'node_modules/es-metrics'), 'junction');
  for (const name of ['prom-client', '@opentelemetry']) {
    symlinkSync(join(ROOT, 'node_modules', name), join(dir, 'node_modules', name), 'junction');
  }
}

const OPTIONS = {
  strict: true,
  declaration: true,
  noEmit: true,
  noUnusedLocals: true,
  skipLibCheck: true,
  module: ts.ModuleKind.Node16,
  target: ts.ScriptTarget.ES2022,
  lib: ['lib.es2022.d.ts'],
  types: [],
};

/** What a strict compiler says about some files of a project. */
export function typeErrors(dir, files) {
  const program = ts.createProgram(
    files.map((file) => join(dir, file)),
    OPTIONS,
  );
  return ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => ({
    file: file && relative(dir, file.fileName),
    line: file && file.getLineAndCharacterOfPosition(start).line + 1,
    message: ts.flattenDiagnosticMessageText(messageText, ' '),
  }));
}

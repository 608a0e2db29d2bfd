import { join } from 'node:path';
import t from 'tap';
import ts from 'typescript';
import { ROOT, runCommand } from './support/project';

// What is released is kept. After an addition, update the snapshot with `TAP_SNAPSHOT=1 npm test test/interface.test.ts`.

const ENTRIES = {
  'es-metrics': 'dist/sdk/index',
  'es-metrics/testing': 'dist/sdk/testing',
  'es-metrics/prometheus': 'dist/sdk/prometheus',
  'es-metrics/adapt': 'dist/sdk/adapt',
  'es-metrics/eslint-plugin': 'dist/eslint-plugin/index',
  'es-metrics/codemods': 'dist/codemods/index',
};

const program = ts.createProgram(
  Object.values(ENTRIES).map((entry) => join(ROOT, `${entry}.d.ts`)),
  { module: ts.ModuleKind.Node16, types: ['node'] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

/** The declarations of the exports, and of all our own types that they refer to. */
function declarationsOf(exported) {
  const found = new Set<ts.Node>();
  const add = (symbol) => {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const node of target?.declarations ?? []) {
      const isTopLevel = ts.isSourceFile(node.parent ?? node) || ts.isVariableDeclaration(node);
      if (isTopLevel && !ts.isSourceFile(node) && !node.getSourceFile().fileName.includes('node_modules'))
        found.add(node);
    }
  };
  const visit = (node) =>
    ts.isIdentifier(node) ? add(checker.getSymbolAtLocation(node)) : ts.forEachChild(node, visit);
  exported.forEach(add);
  for (const node of found) visit(node);
  return [...found].map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())).sort();
}

for (const [name, entry] of Object.entries(ENTRIES)) {
  t.test(`${name} exports what it did`, async (t) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(join(ROOT, `${entry}.d.ts`)));
    const exported = checker.getExportsOfModule(module);
    t.matchSnapshot(
      exported
        .map((symbol) => symbol.name)
        .sort()
        .join('\n'),
      'names',
    );
    t.matchSnapshot(declarationsOf(exported).join('\n'), 'types');
  });
}

t.test('the commands have the flags that they had', async (t) => {
  const flags = ['migrate', 'check', 'catalog', 'listen', 'template', 'queries', 'dashboard', 'anomaly'].map(
    (command) => {
      const help = runCommand([command, '--help'], ROOT).stdout;
      return [command, ...help.match(/(?<=^ {2})--[\w-]+(?: <\w+>)?/gm)].join(' ');
    },
  );
  t.matchSnapshot(flags.join('\n'), 'flags');
});

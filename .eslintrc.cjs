/** The source folders, from the top down. A folder imports only from rows below its own. */
const TOP = [
  ['cli'],
  ['check'],
  ['codemods', 'generate'],
  ['dashboards'],
  ['analysis', 'eslint-plugin'],
  ['sdk', 'receiver', 'files'],
  ['convention'],
];

/** The same for the folders of sdk/. */
const SDK = [
  ['registry'],
  ['delivery', 'prometheus', 'opentelemetry', 'runtime'],
  ['collection'],
  ['instruments'],
  ['storage', 'settings'],
  ['api'],
];

/** The files of sdk/ that wire its folders together for users. `prometheus` is also the name of a folder. */
const SDK_ENTRIES = ['index', 'testing', 'prometheus(?!\\x2F)', 'adapt'];

/** The other folders of a folder's own row, and those above. */
function notBelow(rows, folder) {
  const row = rows.findIndex((folders) => folders.includes(folder));
  return rows.slice(0, row + 1).flatMap((folders) => folders.filter((other) => other !== folder));
}

/** Forbids each way to name a module: import, export, import(), a type's import() and require(). */
function forbid(folder, names) {
  const path = `/^(\\.\\.\\x2F)+(sdk\\x2F)?(${names.join('|')})(\\x2F|\\.js$|$)/`;
  const selector = `:matches([source.value=${path}], CallExpression[callee.name="require"][arguments.0.value=${path}])`;
  const message = `${folder}/ imports only from the rows below its own: see docs/code-map.md.`;
  return { files: [`${folder}/**/*.ts`], rules: { 'no-restricted-syntax': ['error', { selector, message }] } };
}

const layering = [
  ...TOP.flat()
    .slice(1)
    .map((folder) => forbid(folder, notBelow(TOP, folder))),
  ...SDK.flat().map((folder) =>
    forbid(`sdk/${folder}`, [...notBelow(TOP, 'sdk'), ...notBelow(SDK, folder), ...SDK_ENTRIES]),
  ),
];

module.exports = {
  root: true,
  env: { node: true, es2024: true },
  ignorePatterns: ['dist/', '.tap/', 'test/**/fixtures/'],
  extends: ['eslint:recommended'],
  rules: { eqeqeq: ['error', 'smart'], 'prefer-const': 'error' },
  overrides: [
    { files: ['*.mjs'], parserOptions: { sourceType: 'module' } },
    { files: ['*.ts'], extends: ['plugin:@typescript-eslint/recommended'] },
    {
      files: TOP.flat().map((folder) => `${folder}/**/*.ts`),
      extends: ['plugin:@typescript-eslint/recommended-type-checked'],
      parserOptions: { project: './tsconfig.json', tsconfigRootDir: __dirname },
      rules: {
        '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
        '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
        'max-lines': ['error', { max: 350, skipBlankLines: true, skipComments: true }],
      },
    },
    ...layering,
    {
      // Tests, benchmarks and the shop break the convention on purpose.
      files: ['*.ts', '*.js', '*.cjs', '*.mjs'],
      excludedFiles: ['test/**', 'bench/**', 'examples/shop/**'],
      rules: require('es-metrics/eslint-plugin').configs.strict.rules,
    },
    {
      // These names start with the root, which is configuration.
      files: ['sdk/runtime/*.ts'],
      rules: { 'es-metrics/no-dynamic-name': 'off' },
    },
    {
      files: ['eslint-plugin/**/*.ts'],
      rules: {
        ...require('eslint-plugin-eslint-plugin').default.configs['rules-recommended'].rules,
        // The enum of node types would be a run-time import of typescript-eslint, so the rules compare strings.
        '@typescript-eslint/no-unsafe-enum-comparison': 'off',
      },
    },
  ],
};

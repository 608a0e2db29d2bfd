/**
 * The import order of the source folders, from the top down. A folder imports only from rows below its own.
 * Each key names the parent whose subfolders its rows order.
 */
const LAYERS = {
  '': [['cli'], ['codemods', 'eslint-plugin', 'sdk'], ['core']],
  'cli/': [['commands'], ['formats', 'listen'], ['check', 'generate']],
  'codemods/': [['migrate'], ['plan', 'rewrite', 'dashboards'], ['search']],
  'core/': [['analysis', 'rules'], ['libraries'], ['naming', 'files'], ['convention']],
  'sdk/': [
    ['registry'],
    ['delivery', 'prometheus', 'opentelemetry', 'runtime', 'include'],
    ['collection'],
    ['instruments'],
    ['storage', 'settings'],
    ['api'],
  ],
};

const SOURCE_FOLDERS = LAYERS[''].flat();

/** The registry runs inside a service, so it loads nothing that reads source code or files. */
const NOT_FOR_SDK = ['core/analysis', 'core/files'];

/** The files of sdk/ that wire its folders together for users. `prometheus` is also the name of a folder. */
const SDK_ENTRIES = ['index', 'testing', 'prometheus(?!/)', 'adapt'];

/** The other folders of a folder's own row, and those above. */
function notBelow(rows, folder) {
  const row = rows.findIndex((folders) => folders.includes(folder));
  return rows.slice(0, row + 1).flatMap((folders) => folders.filter((other) => other !== folder));
}

/** Forbids each way to name a module: import, export, import(), a type's import() and require(). */
function forbid(folder, names) {
  const path = `/^(\\.\\.\\x2F)+(${names.join('|').replaceAll('/', '\\x2F')})(\\x2F|\\.js$|$)/`;
  const selector = `:matches([source.value=${path}], CallExpression[callee.name="require"][arguments.0.value=${path}])`;
  const message = `${folder}/ imports only from the rows below its own: see docs/architecture.md.`;
  return { files: [`${folder}/**/*.ts`], rules: { 'no-restricted-syntax': ['error', { selector, message }] } };
}

const layering = SOURCE_FOLDERS.flatMap((top) => {
  const outside = [...notBelow(LAYERS[''], top), ...(top === 'sdk' ? NOT_FOR_SDK : [])];
  const rows = LAYERS[`${top}/`] ?? [];
  const inside = (folder) =>
    [...notBelow(rows, folder), ...(top === 'sdk' ? SDK_ENTRIES : [])].map((name) => `(${top}/)?${name}`);
  return [
    ...(outside.length > 0 ? [forbid(top, outside)] : []),
    ...rows.flat().map((folder) => forbid(`${top}/${folder}`, [...outside, ...inside(folder)])),
  ];
});

module.exports = {
  root: true,
  env: { node: true, es2024: true },
  ignorePatterns: ['dist/', 'test/**/fixtures/'],
  extends: ['eslint:recommended'],
  rules: { eqeqeq: ['error', 'smart'], 'prefer-const': 'error' },
  overrides: [
    { files: ['*.mjs'], parserOptions: { sourceType: 'module' } },
    { files: ['*.ts'], extends: ['plugin:@typescript-eslint/recommended'] },
    {
      files: SOURCE_FOLDERS.map((folder) => `${folder}/**/*.ts`),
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

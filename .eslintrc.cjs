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

const layering = TOP.flatMap((row, index) =>
  row.map((folder) => {
    const forbidden = TOP.slice(0, index + 1)
      .flat()
      .filter((other) => other !== folder);
    const regex = `^(\\.\\./)+(${forbidden.join('|')})(/|$)`;
    const message = `${folder}/ imports only from the rows below its own: see docs/code-map.md.`;
    return {
      files: [`${folder}/**/*.ts`],
      rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
    };
  }),
);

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

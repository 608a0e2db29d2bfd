// Lets `require` read TypeScript. esbuild only strips the types, which takes a tenth of the time of tap's own loader.
const { readFileSync } = require('node:fs');
const { transformSync } = require('esbuild');
const { compilerOptions } = require('../../tsconfig.json');

process.setSourceMapsEnabled(true);

require.extensions['.ts'] = (module, file) => {
  const { code } = transformSync(readFileSync(file, 'utf8'), {
    loader: 'ts',
    format: 'cjs',
    target: 'node20',
    sourcefile: file,
    sourcemap: 'inline',
    tsconfigRaw: { compilerOptions },
    supported: { 'dynamic-import': false },
  });
  module._compile(code, file);
};

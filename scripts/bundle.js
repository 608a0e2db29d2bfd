// Bundles the registry over the compiler's output, so that a service starts by loading two files and no package.
//
// dist/sdk/bundle.js has the code of all entry points, which therefore share one copy of each class.
// dist/sdk/json.js has OpenTelemetry's exporter, and is loaded for the protocol http/json alone.
// dist/sdk/adapt.js stands alone, for services that use another library.
//
// Two more steps keep development dependencies out of the installed package: `listen` gets its own copy of protobufjs,
// and the list of standard names is written out.
const { readdirSync, readFileSync, writeFileSync } = require('node:fs');
const { isBuiltin } = require('node:module');
const { basename, join, resolve } = require('node:path');
const { build, transformSync } = require('esbuild');

const root = resolve(__dirname, '..');
const out = join(root, 'dist/sdk');

const ENTRIES = ['index', 'testing', 'prometheus'];

/** Bundled packages take these two for globals, which Jest's jsdom environment lacks. */
const TEXT_CODERS = "\nconst { TextDecoder, TextEncoder } = process.getBuiltinModule('node:util');";

/** Makes the registry's bundles smaller, and safe to bundle again. */
const rewiring = {
  name: 'rewiring',
  setup(bundler) {
    const generated = (contents) => ({ path: contents, namespace: 'generated', sideEffects: false });
    bundler.onLoad({ filter: /^/, namespace: 'generated' }, ({ path }) => ({ contents: path }));
    bundler.onResolve({ filter: /^\.\/json$/ }, ({ importer }) =>
      importer.endsWith('encoder.ts') ? { path: './json.js', external: true } : undefined,
    );
    // protobufjs does without this package, and gives numbers for 64-bit fields then.
    bundler.onResolve({ filter: /^long$/ }, () => generated('module.exports = null;'));
    // If a user bundles us again as an ES module, there is no require() to get Node's own modules with.
    bundler.onResolve({ filter: /^[\w:/]+$/ }, ({ path }) =>
      isBuiltin(path) ? generated(`module.exports = process.getBuiltinModule('${path}');`) : undefined,
    );
  },
};

/** `name` is the path of the output below dist/, without its extension. */
async function bundle(name, input) {
  const { metafile, outputFiles } = await build({
    ...input,
    absWorkingDir: root,
    outfile: join(root, `dist/${name}.js`),
    bundle: true,
    platform: 'node',
    target: 'node20.19',
    // The ES module builds of OpenTelemetry let the bundler leave out what we do not call.
    mainFields: ['module', 'main'],
    sourcemap: 'external',
    legalComments: 'none',
    banner: { js: `'use strict';${name === 'sdk/adapt' ? '' : TEXT_CODERS}` },
    metafile: true,
    write: false,
    plugins: name.startsWith('sdk/') ? [rewiring] : [],
  });
  const { inputs } = metafile.outputs[`dist/${name}.js`];
  const end = `${licences(inputs)}//# sourceMappingURL=${basename(name)}.js.map\n`;
  for (const { path, text } of outputFiles) writeFileSync(path, path.endsWith('.js') ? text + end : text);
}

/** The licences of the packages that have code in a bundle, each text once. */
function licences(inputs) {
  const packagesByText = new Map();
  for (const [path, { bytesInOutput }] of Object.entries(inputs)) {
    const [folder, name] = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path) ?? [];
    if (folder === undefined || bytesInOutput === 0) continue;
    const file = readdirSync(join(root, folder)).find((entry) => /^licen[cs]e/i.test(entry));
    const text = readFileSync(join(root, folder, file), 'utf8');
    packagesByText.set(text, new Set(packagesByText.get(text)).add(name));
  }
  return [...packagesByText].map(([text, names]) => `/*! ${[...names].join(', ')}\n\n${text}*/\n`).join('');
}

/** Each export is spelled out, because that is how Node finds the names for an `import`. */
function writeEntry(entry, names) {
  const lines = [
    "'use strict';",
    "Object.defineProperty(exports, '__esModule', { value: true });",
    `const entry = require('./bundle.js').${entry};`,
    ...names.map((name) => `exports.${name} = entry.${name};`),
  ];
  writeFileSync(join(out, `${entry}.js`), `${lines.join('\n')}\n`);
}

function writeStandardNames() {
  const file = 'core/convention/standard-names';
  const { code } = transformSync(readFileSync(join(root, `${file}.ts`), 'utf8'), { loader: 'ts', format: 'cjs' });
  const module = {};
  new Function('module', 'require', code)(module, require);
  const names = JSON.stringify(module.exports.STANDARD_NAMES, undefined, 2);
  writeFileSync(join(root, `dist/${file}.js`), `'use strict';\nexports.STANDARD_NAMES = ${names};\n`);
}

async function main() {
  const contents = ENTRIES.map((entry) => `export * as ${entry} from './sdk/${entry}';`).join('\n');
  await Promise.all([
    bundle('sdk/bundle', { stdin: { contents, resolveDir: root } }),
    bundle('sdk/adapt', { entryPoints: ['sdk/adapt.ts'] }),
    bundle('sdk/json', { entryPoints: ['sdk/delivery/encoding/json.ts'] }),
    bundle('cli/listen/receiver/protobuf', { entryPoints: ['cli/listen/receiver/protobuf.ts'] }),
  ]);
  writeStandardNames();
  const bundled = require(join(out, 'bundle.js'));
  for (const entry of ENTRIES) writeEntry(entry, Object.keys(bundled[entry]));
}

main().catch((error) => {
  // esbuild has printed its own errors.
  if (error.errors === undefined) console.error(error);
  process.exitCode = 1;
});

// The browser build: ES modules that share their state through common chunks.
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');
const terser = require('terser');

const OUT = 'lib/browser/bundle';

/**
 * Properties that are shortened, besides those that start with an underscore. A name belongs here only if no user,
 * no other copy of millrace and no string in the source ever spells it.
 */
const INTERNAL_NAMES = `ancestors bucket byArguments byLevel ceiling check colorizer compact container field fields
  file filled filledAt hasCensored hasColors indent inherited items keeps keysOf left line member members missing
  obtain oneOf owner padder print printer redactArguments redactLine rules settings severity spell spend
  spent strings text visited mend capturedAt pathsIn
  capacity limit monotonic object steps`.split(/\s+/);

/** Puts x.browser.ts in the place of x.ts, and leaves out a file if none of its exports is used. */
const browserTwins = {
  name: 'browser-twins',
  setup(build) {
    build.onResolve({ filter: /^\./ }, ({ path: specifier, resolveDir }) => {
      const stem = path.resolve(resolveDir, specifier.replace(/\.js$/, ''));
      const file = [`${stem}.browser.ts`, `${stem}.ts`, `${stem}/index.browser.ts`].find(fs.existsSync);
      return file && { path: file, sideEffects: false };
    });
  },
};

/** `format.timestamp` loads fecha at its first use. Here it gets the small stand-in. */
const smallFecha = {
  name: 'small-fecha',
  setup(build) {
    build.onLoad({ filter: /formats.timestamp\.ts$/ }, (file) => {
      const source = fs.readFileSync(file.path, 'utf8').replace("require('fecha')", 'standIn');
      return { contents: `import { fecha as standIn } from '../browser/date-patterns';${source}`, loader: 'ts' };
    });
  },
};

/** Inlines constants and gathers the functions, which an application's bundler does not, and which gzips better. */
async function compress(file) {
  const options = {
    module: true,
    ecma: 2020,
    compress: { passes: 3, reduce_funcs: false, hoist_funs: true },
    mangle: false,
    format: { beautify: true },
  };
  fs.writeFileSync(file, (await terser.minify(fs.readFileSync(file, 'utf8'), options)).code);
}

const COMMON = {
  outdir: OUT,
  bundle: true,
  platform: 'browser',
  target: 'es2022',
  tsconfig: 'tsconfig.json',
  // Puts `false` in the place of `IN_NODE`, so that an application's bundler drops what it guards.
  minifySyntax: true,
  mangleProps: new RegExp(`^(_[a-z].*|${INTERNAL_NAMES.join('|')})$`),
  plugins: [browserTwins, smallFecha],
};

/** `require('millrace/debug')` has to give the factory itself. A test runner, unlike a bundler, gets Node's. */
const REQUIRED_DEBUG = "const debug = require('#debug');\nmodule.exports = debug.default ?? debug;\n";

async function bundleForBrowsers() {
  const entryPoints = ['index', 'format', 'debug'].map((name) => `src/browser/${name}.mts`);
  const [{ metafile }] = await Promise.all([
    esbuild.build({
      ...COMMON,
      entryPoints,
      format: 'esm',
      splitting: true,
      outExtension: { '.js': '.mjs' },
      metafile: true,
    }),
    esbuild.build({
      ...COMMON,
      entryPoints: { index: 'src/browser/api.ts' },
      format: 'cjs',
      outExtension: { '.js': '.cjs' },
    }),
  ]);
  fs.writeFileSync(`${OUT}/debug.cjs`, REQUIRED_DEBUG);
  for (const file of fs.readdirSync(OUT).map((name) => `${OUT}/${name}`)) {
    if (metafile.outputs[file]) await compress(file);
    else if (file.endsWith('.mjs')) fs.rmSync(file, { force: true });
  }
}

module.exports = { bundleForBrowsers };

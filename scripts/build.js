// Makes the JavaScript in lib/. The types beside it come from tsc.
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');
const { version } = require('../package.json');
const nodeModules = require('./node-modules-plugin');
const prune = require('./prune');

/** The maps lead to src/, which the package includes. */
const COMMON = { tsconfig: 'tsconfig.json', sourcemap: true, sourcesContent: false, logLevel: 'warning' };
const NODE = { ...COMMON, platform: 'node', target: 'node20' };
const NODE_BUNDLE = { ...NODE, bundle: true, packages: 'external' };
/**
 * Keeps the names and the lines, which stack traces show. Long lines and `lineLimit` are no alternative: that breaks
 * strings across lines, and Rollup then indents their second halves.
 */
const COMPACT = { minifySyntax: true };
const SMALLEST = { minify: true, sourcemap: false };
/** A browser gets x.browser.ts in the place of x.ts. */
const BROWSER_BUNDLE = {
  ...COMMON,
  // An application's bundler makes maps of its own.
  sourcemap: false,
  bundle: true,
  platform: 'browser',
  target: 'es2022',
  resolveExtensions: ['.browser.ts', '.ts', '.js'],
  outdir: 'lib/browser/bundle',
};

/** A worker thread's code, as a string literal. */
async function threadCode(entryPoint) {
  const options = { ...NODE_BUNDLE, ...SMALLEST, entryPoints: [entryPoint], write: false };
  return JSON.stringify((await esbuild.build(options)).outputFiles[0].text);
}

/** The bundles besides the library's, by their roots. The command runs by itself, and so is not among them. */
const PARTS = ['on-demand', 'debug/index', 'testing/index', 'integrations/http/index', 'integrations/pino/index'];
/** The modules that exist only once, in the library. */
const SHARED = [...fs.readFileSync('src/entries/library.ts', 'utf8').matchAll(/^export \* from '\.\.\/(.*)'/gm)];

const ENGLISH_DATES = 'query/filter/english-dates';
const SCAN_THREAD = 'query/scan/worker-code';
/** The modules that are large and seldom needed. The command shares them with the library. */
const LOADED_LATE = [
  [ENGLISH_DATES, 'english-dates'],
  [SCAN_THREAD, 'scan-thread'],
];

/** The bundle that provides each of these modules. All other modules are copied into the bundles that import them. */
const PROVIDERS = new Map([
  ...PARTS.map((part) => [part.replace(/\/index$/, ''), part]),
  ...SHARED.map(([, name]) => [name, 'library']),
  ...LOADED_LATE,
]);

/** The options for one bundle in lib/, which imports from the others what they provide. */
function linkedBundle(root, name, providers = PROVIDERS) {
  const link = ({ path: specifier, resolveDir }) => {
    const module = path.relative('src', path.resolve(resolveDir, specifier)).replaceAll(path.sep, '/');
    const provider = providers.get(module) ?? name;
    if (provider === name) return undefined;
    return { path: `./${path.posix.relative(path.posix.dirname(name), provider)}.js`, external: true };
  };
  const plugin = { name: 'link-bundles', setup: (build) => build.onResolve({ filter: /^\./ }, link) };
  return { ...NODE_BUNDLE, entryPoints: [`src/${root}.ts`], outfile: `lib/${name}.js`, plugins: [plugin, nodeModules] };
}

/** The comment at the top of a bundle that has packages inside it. It takes their licences, by their names. */
function notice(licenceFiles) {
  const texts = Object.entries(licenceFiles).map(
    ([name, file]) => `Includes ${name}.\n\n${fs.readFileSync(`node_modules/${name}/${file}`, 'utf8').trim()}`,
  );
  return `/*! ${texts.join('\n\n')}\n*/`;
}

function englishDates() {
  return {
    ...linkedBundle(ENGLISH_DATES, 'english-dates', new Map()),
    packages: 'bundle',
    ...SMALLEST,
    banner: { js: notice({ 'chrono-node': 'LICENSE.txt' }) },
  };
}

/** The page of `millrace --ui`. Its server is a part of the command. */
function explorerPage() {
  const files = { index: 'index.html', icon: 'icon.svg' };
  const roots = [...Object.entries(files), ['page', 'main.tsx'], ['page', 'styles/index.css']];
  return {
    ...COMMON,
    ...SMALLEST,
    tsconfig: 'src/ui/page/tsconfig.json',
    entryPoints: roots.map(([out, file]) => ({ in: `src/ui/page/${file}`, out })),
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    format: 'esm',
    target: 'es2022',
    outdir: 'lib/ui',
    banner: { js: notice({ preact: 'LICENSE', uplot: 'LICENSE' }), css: '/*! Includes uplot: see page.js. */' },
  };
}

/** The entry points, which take their exports from the library's bundle. */
function entryPoints(extension) {
  const files = fs.readdirSync('src/entries', { recursive: true });
  return files.filter((file) => file.endsWith(extension) && file !== 'library.ts').map((file) => `src/entries/${file}`);
}

async function main() {
  const define = {
    'BUILD.version': JSON.stringify(version),
    'BUILD.writerThread': await threadCode('src/transports/file/thread-main.ts'),
    'BUILD.scanThread': await threadCode('src/query/scan/worker-main.ts'),
  };
  const entries = { ...NODE, outbase: 'src/entries', outdir: 'lib' };
  const builds = [
    // Few files, since Node takes longer to find and open a module than to run it.
    { ...linkedBundle('entries/library', 'library'), define, ...COMPACT },
    ...PARTS.map((part) => ({ ...linkedBundle(part, part), define, ...COMPACT })),
    { ...entries, entryPoints: entryPoints('.ts'), format: 'cjs' },
    { ...entries, entryPoints: entryPoints('.mts'), format: 'esm', outExtension: { '.js': '.mjs' } },
    // The command prints no stacks, and is a second copy of much of the library.
    { ...linkedBundle('cli/main', 'cli/main', new Map(LOADED_LATE)), define, ...SMALLEST },
    englishDates(),
    { ...linkedBundle(SCAN_THREAD, 'scan-thread'), define, ...SMALLEST },
    explorerPage(),
    {
      ...BROWSER_BUNDLE,
      entryPoints: ['index', 'format', 'debug', 'http', 'pino', 'workerd'].map((name) => `src/browser/${name}.mts`),
      format: 'esm',
      splitting: true,
      ...COMPACT,
      outExtension: { '.js': '.mjs' },
    },
    {
      ...BROWSER_BUNDLE,
      entryPoints: { index: 'src/browser/api.ts', debug: 'src/browser/required-debug.ts' },
      external: ['#debug'],
      format: 'cjs',
      ...SMALLEST,
      outExtension: { '.js': '.cjs' },
    },
  ];
  const results = await Promise.all(builds.map((options) => esbuild.build({ ...options, metafile: true })));
  prune(results.flatMap(({ metafile }) => Object.keys(metafile.outputs)));
}

main().catch((error) => {
  // esbuild has printed its own errors.
  if (!error.errors) console.error(error);
  process.exitCode = 1;
});

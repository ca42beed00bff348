// The browser build: ES modules that share their state through common chunks.
const fs = require('node:fs');
const path = require('node:path');
const esbuild = require('esbuild');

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
function withSmallFecha(source) {
  if (!source.includes("require('fecha')")) return source;
  return `import { fecha as standIn } from '../browser/date-patterns';${source.replace("require('fecha')", 'standIn')}`;
}

/** A module's private number, text, list of texts or regular expression. */
const CONSTANT = /^const ([A-Z][A-Z_]+) = (\d[\d_.e* -]*|'[^'\n]*'|\[(?:'[^'\n]*',? ?)+\]|\/.+\/[a-z]*);$/gm;

/** Writes a constant in where it is used, which no bundler does. One that is an object has to be used just once. */
function withConstantsInlined(source) {
  let result = source;
  for (const [declaration, name, value] of source.matchAll(CONSTANT)) {
    const parts = result.replace(declaration, '').split(new RegExp(`(?<![\\w.])${name}\\b`));
    // A loop over `exec` or `test` needs the one regular expression that remembers its place.
    const hasState = /\/\w*[gy]\w*$/.test(value) && /^\.(exec|test|lastIndex)/.test(parts[1]);
    if (/^\d/.test(value) || (parts.length === 2 && !hasState)) result = parts.join(`(${value})`);
  }
  return result;
}

const smallerSources = {
  name: 'smaller-sources',
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, (file) => ({
      contents: withConstantsInlined(withSmallFecha(fs.readFileSync(file.path, 'utf8'))),
      loader: 'ts',
    }));
  },
};

/** Arrows are shorter. They are not hoisted, so a use before the definition fails as the build loads. */
function withArrows(code) {
  const toArrow = (whole, name, parameters, body) =>
    // Programs written for winston may call `new createLogger()`.
    name === 'createLogger' || /\b(this|arguments)\b/.test(body)
      ? whole
      : `var ${name} = (${parameters}) => {\n${body}};`;
  return code.replace(/^function (\w+)\((.*)\) \{\n([\s\S]*?)^\}$/gm, toArrow);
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
  plugins: [browserTwins, smallerSources],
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
    if (metafile.outputs[file]) fs.writeFileSync(file, withArrows(fs.readFileSync(file, 'utf8')));
    else if (file.endsWith('.mjs')) fs.rmSync(file, { force: true });
  }
}

module.exports = { bundleForBrowsers };

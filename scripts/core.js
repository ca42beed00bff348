// Node takes longer to find and open a module than to run it. So the modules that every program loads are joined into
// lib/core.js, and tsc's other files are pointed there.
const fs = require('node:fs');
const path = require('node:path').posix;
const esbuild = require('esbuild');

/** These and all that they import. What they `require` at first use stays a file of its own. */
const ROOTS = `bridges/index formats/index logger/container logger/context logger/global-calls query/index
  transports/console transports/file/file winston/module`.split(/\s+/);

const sourceOf = (name) => `./src/${name}.ts`;
const fromLib = (name) => (name.startsWith('.') ? name : `./${name}`);

const lazyRequires = {
  name: 'lazy-requires',
  setup(build) {
    build.onResolve({ filter: /^\./ }, ({ kind, path: specifier, resolveDir }) => {
      if (kind !== 'require-call') return undefined;
      const folder = require('node:path').relative('src', resolveDir).replaceAll('\\', '/');
      return { path: fromLib(path.join(folder, specifier)), external: true };
    });
  },
};

const OPTIONS = { platform: 'node', target: 'node20', tsconfig: 'tsconfig.json', metafile: true, outdir: 'lib' };
const BUNDLED = { ...OPTIONS, bundle: true, packages: 'external', plugins: [lazyRequires] };

/** The names of the core's modules, such as `record/clock`, each with the names that it exports. */
async function findModules() {
  const { metafile: graph } = await esbuild.build({ ...BUNDLED, entryPoints: ROOTS.map(sourceOf), write: false });
  const entryPoints = Object.keys(graph.inputs);
  const { metafile } = await esbuild.build({ ...OPTIONS, entryPoints, format: 'esm', write: false, logLevel: 'error' });
  return new Map(
    Object.values(metafile.outputs).map((file) => [file.entryPoint.slice('src/'.length, -'.ts'.length), file.exports]),
  );
}

function entryFor(modules) {
  const imports = [...modules.keys()].map((name, n) => `import * as m${n} from '${sourceOf(name)}';`);
  const table = [...modules].map(
    ([name, names], n) => `'${name}': { ${names.map((each) => `${each}: m${n}.${each}`)} }`,
  );
  return `${imports.join('\n')}\nexport const modules = {\n${table.join(',\n')}\n};\n`;
}

function pointAtCore(file, modules) {
  const folder = path.dirname(file);
  const lookUp = (name) => `require('${fromLib(path.relative(folder, 'core.js'))}').modules['${name}']`;
  const own = file.slice(0, -'.js'.length);
  const text = modules.has(own)
    ? `module.exports = ${lookUp(own)};\n`
    : fs.readFileSync(`lib/${file}`, 'utf8').replace(/require\(["'](\.[^"']*)["']\)/g, (call, specifier) => {
        const name = [path.join(folder, specifier), path.join(folder, specifier, 'index')].find((each) =>
          modules.has(each),
        );
        return name ? lookUp(name) : call;
      });
  fs.writeFileSync(`lib/${file}`, text);
}

async function bundleCore() {
  const modules = await findModules();
  const stdin = { contents: entryFor(modules), resolveDir: '.' };
  await esbuild.build({ ...BUNDLED, stdin, format: 'cjs', outdir: undefined, outfile: 'lib/core.js' });
  for (const file of fs.readdirSync('lib', { recursive: true }).map((name) => name.replaceAll('\\', '/'))) {
    if (file.endsWith('.js') && file !== 'core.js') pointAtCore(file, modules);
  }
}

module.exports = { bundleCore };

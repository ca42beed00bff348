// Removes from lib/ what an earlier build has left, and the declarations that no entry point leads to: tsc writes them
// for every module, and they would only make the install larger. It changes no file.
const fs = require('node:fs');
const path = require('node:path');
const { exports: entryPoints } = require('../package.json');

const targetsOf = (entry) => (typeof entry === 'string' ? [entry] : Object.values(entry).flatMap(targetsOf));

/** The declaration files that a path in an import or in `exports` may stand for. */
function declarationsOf(target) {
  const stem = target.replace(/\.(d\.)?m?[jt]s$/, '');
  return [`${stem}.d.ts`, `${stem}.d.mts`, path.join(stem, 'index.d.ts')].filter((file) => fs.existsSync(file));
}

function usedDeclarations() {
  const used = new Set(targetsOf(entryPoints).flatMap((target) => declarationsOf(path.normalize(target))));
  // The loop also visits what it adds.
  for (const file of used) {
    for (const [, name] of fs.readFileSync(file, 'utf8').matchAll(/['"](\.\.?(?:\/[^'"\n]*)?)['"]/g)) {
      for (const found of declarationsOf(path.join(path.dirname(file), name))) used.add(found);
    }
  }
  return used;
}

/** `outputs` are the files that esbuild has just written. */
module.exports = function prune(outputs) {
  const wanted = new Set([...outputs.map(path.normalize), ...usedDeclarations()]);
  // In reverse order, a folder comes after its contents.
  for (const name of fs.readdirSync('lib', { recursive: true }).sort().reverse()) {
    const file = path.join('lib', name);
    const isWanted = fs.statSync(file).isDirectory() ? fs.readdirSync(file).length > 0 : wanted.has(file);
    if (!isWanted) fs.rmSync(file, { recursive: true });
  }
};

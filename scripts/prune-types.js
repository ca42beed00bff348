// tsc writes declarations for every module. Those that no entry point leads to would only make the install larger.
const fs = require('node:fs');
const path = require('node:path');
const { exports: entryPoints } = require('../package.json');

const targetsOf = (entry) => (typeof entry === 'string' ? [entry] : Object.values(entry).flatMap(targetsOf));

/** The declaration files that a path in an import or in `exports` may stand for. */
function declarationsOf(target) {
  const stem = target.replace(/\.(d\.)?m?[jt]s$/, '');
  return [`${stem}.d.ts`, `${stem}.d.mts`, path.join(stem, 'index.d.ts')].filter((file) => fs.existsSync(file));
}

module.exports = function pruneTypes() {
  const used = new Set(targetsOf(entryPoints).flatMap((target) => declarationsOf(path.normalize(target))));
  // The loop also visits what it adds.
  for (const file of used) {
    for (const [, name] of fs.readFileSync(file, 'utf8').matchAll(/['"](\.\.?(?:\/[^'"\n]*)?)['"]/g)) {
      for (const found of declarationsOf(path.join(path.dirname(file), name))) used.add(found);
    }
  }
  for (const name of fs.readdirSync('lib', { recursive: true })) {
    const file = path.join('lib', name);
    if (/\.d\.m?ts$/.test(file) && !used.has(file)) fs.rmSync(file);
  }
};

// The time from `require` until the first line is in its file.
const assert = require('node:assert');
const fs = require('node:fs');
const { adapterFor } = require('./adapters');
const { measure, median, printHead, printRow, report, turnAbout } = require('./harness');

async function measureHere(name, folder) {
  const start = performance.now();
  const adapter = adapterFor(name, folder);
  adapter.info(adapter.create(), 'started', { n: 1 });
  await adapter.finish();
  report(performance.now() - start);
}

async function startup() {
  const names = ['millrace', 'pino', 'winston'];
  const run = async (name, folder) => {
    const ms = await measure(__filename, [name, folder]);
    assert.match(fs.readFileSync(`${folder}/0.log`, 'utf8'), /started/);
    return ms;
  };
  const rounds = await turnAbout(names, run, 31);
  printHead(['', ...names]);
  printRow([
    'load, and write one line',
    ...names.map((name) => `${median(rounds.map((round) => round[name])).toFixed(1)} ms`),
  ]);
}

if (require.main === module) measureHere(...process.argv.slice(2));

module.exports = { startup };

// npm run bench                         everything, and the README's chart
// npm run bench -- startup server       some parts
// npm run bench -- fields 'two files'   some throughput workloads
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { drawChart } = require('./chart');
const { memory } = require('./memory');
const { server } = require('./server');
const { startup } = require('./startup');
const { throughput } = require('./throughput');
const workloads = require('./workloads');

const runScript = (name) => () => execFileSync(process.execPath, [path.join(__dirname, name)], { stdio: 'inherit' });

const PARTS = {
  throughput: async () =>
    fs.writeFileSync(path.join(__dirname, '../docs/throughput.svg'), drawChart(await throughput())),
  startup,
  server,
  memory,
  query: runScript('query.js'),
  ui: runScript('ui.js'),
  otlp: runScript('otlp.js'),
};

async function main(chosen) {
  const unknown = chosen.find((name) => !(name in PARTS || name in workloads));
  if (unknown)
    throw new Error(`"${unknown}" is not one of ${[...Object.keys(PARTS), ...Object.keys(workloads)].join(', ')}`);
  console.log(`Node ${process.version}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}, ${os.type()}`);
  const titles = chosen.filter((name) => name in workloads);
  if (titles.length > 0) await throughput(titles);
  for (const [name, part] of Object.entries(PARTS)) if (chosen.length === 0 || chosen.includes(name)) await part();
}

main(process.argv.slice(2));

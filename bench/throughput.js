// Records a second into files, timed from the first call until the last line is written.
const assert = require('node:assert');
const { adapterFor, NAMES } = require('./adapters');
const { forEachLine, measure, median, peakMegabytes, printHead, printRow, report, turnAbout } = require('./harness');
const workloads = require('./workloads');

const RECORDS = Number(process.env.RECORDS ?? 300_000);

async function measureHere(name, workload, records, folder) {
  const adapter = adapterFor(name, folder);
  const log = workload.setUp(adapter);
  const { perTurn = 1000 } = workload;
  await new Promise((resolve) => setTimeout(resolve, 30));
  const start = performance.now();
  for (let n = 0; n < records; ) {
    for (const end = Math.min(records, n + perTurn); n < end; n++) log(n);
    await new Promise(setImmediate);
  }
  await adapter.finish();
  report({ perSecond: (records * 1000) / (performance.now() - start), megabytes: peakMegabytes() });
}

/** Every record must be there, by its number, as often as the workload says. */
async function verify(name, { copies = 1, isNumbered = true }, records, folder) {
  const seen = new Uint8Array(copies && records);
  let count = 0;
  await forEachLine(folder, (line) => {
    if (count++ % 500 === 0 && line.startsWith('{')) assert.ok(JSON.parse(line).level);
    if (isNumbered) seen[/(?:"n":| n=)(\d+)/.exec(line)[1]]++;
  });
  assert.equal(count, records * copies, `${name} wrote ${count} lines`);
  assert.ok(!isNumbered || seen.every((times) => times === copies), `${name} lost or repeated a record`);
}

async function race(title) {
  const workload = workloads[title];
  const records = Math.round(RECORDS * (workload.share ?? 1));
  const names = NAMES.filter((name) => !workload.without?.includes(name));
  const rounds = await turnAbout(names, async (name, folder) => {
    const result = await measure(__filename, [name, title, records, folder], workload.toStdout && `${folder}/0.log`);
    await verify(name, workload, records, folder);
    return result;
  });
  const middle = (name, key) => median(rounds.map((round) => round[name][key]));
  const lead = (round) => round.millrace.perSecond / Math.max(...names.slice(1).map((name) => round[name].perSecond));
  const results = Object.fromEntries(
    names.map((name) => [name, { perSecond: middle(name, 'perSecond'), megabytes: middle(name, 'megabytes') }]),
  );
  return { title, about: workload.about, ratio: median(rounds.map(lead)), results };
}

async function throughput(titles = Object.keys(workloads)) {
  printHead(['workload', 'to the fastest peer', ...NAMES]);
  const races = [];
  for (const title of titles) {
    const { about, ratio, results } = races[races.push(await race(title)) - 1];
    const cell = (result) =>
      result ? `${Math.round(result.perSecond / 1000)}k/s, ${Math.round(result.megabytes)} MB` : '';
    printRow([`${title}: ${about}`, `${ratio.toFixed(1)}x`, ...NAMES.map((name) => cell(results[name]))]);
  }
  return races;
}

if (require.main === module) {
  const [name, title, records, folder] = process.argv.slice(2);
  measureHere(name, workloads[title], Number(records), folder);
}

module.exports = { throughput };

// Peak memory under a flood: into a rotating file, and into a transport that never answers.
const assert = require('node:assert');
const { forEachLine, inTempFolder, measure, peakMegabytes, printHead, printRow, report } = require('./harness');

const RECORDS = Number(process.env.FLOOD ?? 10_000_000);

const DESTINATIONS = {
  'a file rotated at 50 MB': ({ File }, dirname) => new File({ dirname, maxsize: '50m' }),
  'the same, with worker: true': ({ File }, dirname) => new File({ dirname, maxsize: '50m', worker: true }),
  'a stalled transport': () => ({ log(_info, _next) {} }),
};

async function measureHere(name, folder) {
  const { createLogger, format, transports } = require('millrace');
  const logger = createLogger({
    format: format.timestamp().chain(format.json()),
    transports: [DESTINATIONS[name](transports, folder)],
  });
  logger.on('error', () => {});
  let early;
  for (let n = 0; n < RECORDS; n++) {
    logger.info('request served', { path: '/shop/items', status: 200, user: `user-${n % 900}`, n });
    if (n % 1000 === 0) await new Promise(setImmediate);
    if (n === RECORDS / 10) early = peakMegabytes();
  }
  await logger.shutdown({ timeout: 2000 });
  report({ early, peak: peakMegabytes(), ...logger.stats().transports[0] });
}

async function memory() {
  printHead([
    `${RECORDS.toLocaleString('en')} records into`,
    'peak after a tenth',
    'peak at the end',
    'written',
    'dropped',
    'failed',
  ]);
  for (const name of Object.keys(DESTINATIONS)) {
    await inTempFolder(async (folder) => {
      const { early, peak, written, dropped, failed } = await measure(__filename, [name, folder]);
      let lines = 0;
      await forEachLine(folder, () => lines++);
      assert.deepEqual([lines, written + dropped + failed], [written, RECORDS]);
      printRow([
        name,
        `${Math.round(early)} MB`,
        `${Math.round(peak)} MB`,
        ...[written, dropped, failed].map((n) => n.toLocaleString('en')),
      ]);
    });
  }
}

if (require.main === module) measureHere(...process.argv.slice(2));

module.exports = { memory };

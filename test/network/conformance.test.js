const { describe, test } = require('node:test');
const { transports } = require('millrace');
const { transportChecks } = require('millrace/testing');
const { tempFolder } = require('../support');
const { receive } = require('./support');

const VARIANTS = {
  'one by one': () => ({}),
  'in batches': () => ({ batch: true, batchCount: 50 }),
  'through a spool': (t) => ({ batch: true, batchCount: 50, spool: tempFolder(t) }),
};

for (const [name, optionsFor] of Object.entries(VARIANTS)) {
  describe(`Http keeps the rules for transports, ${name}`, () => {
    let current;
    const create = async () => {
      const receiver = await receive(current);
      const transport = new transports.Http({ ...receiver.address, concurrency: 1, ...optionsFor(current) });
      return { transport, read: receiver.accepted };
    };
    for (const { rule, run } of transportChecks(create)) {
      test(rule, (t) => {
        current = t;
        return run();
      });
    }
  });
}

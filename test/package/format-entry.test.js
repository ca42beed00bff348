const assert = require('node:assert/strict');
const { test } = require('node:test');
const formats = require('millrace/format');
const { linesOf, start } = require('../support');

test('millrace/format has every format by name too', () => {
  assert.equal(formats.format, require('millrace').format);
  for (const [name, factory] of Object.entries(formats.format)) assert.equal(formats[name], factory, name);
});

test('millrace/format formats a record without a logger', async () => {
  const program = `
    const { json, label, MESSAGE } = require('millrace/format');
    console.log(label({ label: 'a' }).chain(json()).transform({ level: 'info', message: 'b' })[MESSAGE]);`;
  const { stdout } = await start(process.execPath, ['-e', program]).done;
  assert.deepEqual(linesOf(stdout), ['{"label":"a","level":"info","message":"b"}']);
});

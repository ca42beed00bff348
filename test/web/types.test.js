const assert = require('node:assert/strict');
const path = require('node:path');
const { test } = require('node:test');
const { runTool } = require('../package/support');

test("the set-ups compile against each framework's types", async () => {
  assert.equal((await runTool('tsc', [], path.join(__dirname, 'types'))).stdout, '');
});

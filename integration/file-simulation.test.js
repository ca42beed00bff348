// Random histories of a log folder. Each takes a fifth of a second, so run SEEDS=0-2000 after a change to rotation or
// retention. SEEDS=17-18 plays one, and MILLRACE_BUILD names the folder of another build.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const { simulate } = require('../test/file/simulation');
const { tempFolder } = require('../test/support');

const [from, to] = (process.env.SEEDS ?? '0-300').split('-').map(Number);

test(`${to - from} random histories of a log folder lose no line that retention did not ask for`, async (t) => {
  const { faults, firstStory } = await simulate({ folder: tempFolder(t), from, to, root: process.env.MILLRACE_BUILD });
  assert.deepEqual(faults, [], `${faults.join('\n')}\n${firstStory}`);
});

// A few of the histories. integration/file-simulation.test.js plays thousands.
const assert = require('node:assert/strict');
const { test } = require('node:test');
const { tempFolder } = require('../support');
const { simulate } = require('./simulation');

test('random histories of a log folder lose no line that retention did not ask for', async (t) => {
  const { faults, firstStory } = await simulate({ folder: tempFolder(t), to: 40 });
  assert.deepEqual(faults, [], `${faults.join('\n')}\n${firstStory}`);
});

test('a claim that lapses as the clock steps back and then forward costs no line', async (t) => {
  const { faults, firstStory } = await simulate({ folder: tempFolder(t), from: 6617, to: 6618 });
  assert.deepEqual(faults, [], `${faults.join('\n')}\n${firstStory}`);
});

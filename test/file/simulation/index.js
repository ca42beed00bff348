const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('../../support');
const { playHistory } = require('./history');

/**
 * Plays the histories of seeds `from` up to `to` under `folder`, against the build of millrace in `root`.
 * Returns a line for each rule that was broken, and the story of the first history that broke one.
 */
async function simulate({ folder, from = 0, to, root = ROOT }) {
  const broken = new Map();
  let firstStory = '';
  for (let seed = from; seed < to; seed++) {
    const own = path.join(folder, String(seed));
    fs.mkdirSync(own);
    const { faults, story } = await playHistory(seed, own, path.join(root, 'lib/index.js'));
    fs.rmSync(own, { recursive: true });
    for (const [rule, detail] of faults) broken.set(rule, [...(broken.get(rule) ?? []), `seed ${seed}: ${detail}`]);
    if (faults.size > 0) firstStory ||= `seed ${seed}: ${story.join('\n')}`;
  }
  const faults = [...broken].map(
    ([rule, cases]) => `${rule}: broken in ${cases.length}, such as ${cases.slice(0, 4).join('; ')}`,
  );
  return { faults, firstStory };
}

module.exports = { simulate };

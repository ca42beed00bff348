const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { ROOT, start, tempFolder } = require('../support');

const pages = [
  'README.md',
  ...fs
    .readdirSync(path.join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => fs.readFileSync(path.join(ROOT, page), 'utf8');
const withoutTimes = (text) => text.replace(/\d{4}-\d\d-\d\dT[\d:.]+Z|(?<="durationMs":)[\d.]+/g, 'TIME');

/** A folder in which `millrace` and the dev dependencies can be required. */
function workplace(t) {
  const folder = tempFolder(t);
  fs.mkdirSync(path.join(folder, 'node_modules'));
  fs.symlinkSync(ROOT, path.join(folder, 'node_modules/millrace'));
  return {
    cwd: folder,
    env: { ...process.env, NODE_PATH: path.join(ROOT, 'node_modules'), NODE_TEST_CONTEXT: undefined },
  };
}

describe('every example runs, and prints the output shown after it', { concurrency: 2 }, () => {
  for (const page of pages) {
    for (const { 1: code, 2: output, index } of read(page).matchAll(
      /^```js\n(.*?)^```\n(?:\n```output\n(.*?)^```)?/gms,
    )) {
      test(`${page}:${read(page).slice(0, index).split('\n').length}`, async (t) => {
        const options = workplace(t);
        fs.writeFileSync(path.join(options.cwd, 'example.js'), code);
        const run = await start(process.execPath, ['example.js'], options).done;
        assert.equal(run.code, 0, run.stderr);
        if (output) assert.equal(withoutTimes(run.stdout), withoutTimes(output));
      });
    }
  }
});

test('npm start prints what the README shows', async (t) => {
  const { code, stdout, stderr } = await start(process.execPath, [path.join(ROOT, 'examples/service.js')], workplace(t))
    .done;
  assert.deepEqual([code, stderr], [0, '']);
  assert.ok(withoutTimes(read('README.md')).includes(`\`\`\`output\n${withoutTimes(stdout)}\`\`\``), stdout);
});

test('every link leads to a file and a heading', () => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  for (const page of pages) {
    for (const [link, file, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
      const target = file ? path.join(path.dirname(page), file) : page;
      assert.ok(fs.existsSync(path.join(ROOT, target)), `${page}: ${link}`);
      const anchors = anchor && [...read(target).matchAll(/^#+ (.*)/gm)].map(([, heading]) => anchorOf(heading));
      assert.ok(!anchor || anchors.includes(anchor), `${page}: ${link}`);
    }
  }
});

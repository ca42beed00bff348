// node scripts/test.js unit | all | integration
// Finds the test files, since Node 20 leaves patterns to the shell, and not every shell knows them.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

/** The folders of test/ whose tests mostly run in their own process, and take little time. */
const UNIT = ['bridges', 'core', 'encode', 'formats', 'testing', 'transports'];
/** Tests in those folders that take seconds each: long runs of random cases, huge values, and real stack overflows. */
const SLOW = [
  'core/model',
  'core/shortcut',
  'core/stack-overflow',
  'formats/credentials',
  'formats/large-values',
  'formats/winston-parity',
  'testing/conformance',
  'transports/winston-options',
].map((name) => path.join('test', `${name}.test.js`));

function testsIn(folder) {
  const names = fs.readdirSync(folder).filter((name) => name.endsWith('.test.js'));
  return names.map((name) => path.join(folder, name));
}

const inTest = (folders) => folders.flatMap((folder) => testsIn(path.join('test', folder)));

const SUITES = {
  unit: () => ['--test-concurrency=2', ...inTest(UNIT).filter((file) => !SLOW.includes(file))],
  all: () => inTest(fs.readdirSync('test')),
  // These start servers and browsers.
  integration: () => ['--test-concurrency=1', ...testsIn('integration')],
};

const suite = SUITES[process.argv[2]];
if (!suite) throw new Error(`name a suite: ${Object.keys(SUITES).join(', ')}`);
process.exitCode = spawnSync(process.execPath, ['--test', ...suite()], { stdio: 'inherit' }).status ?? 1;

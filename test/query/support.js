const fs = require('node:fs');
const path = require('node:path');
const zlib = require('node:zlib');
const { readLogs } = require('millrace');

const T0 = Date.UTC(2030, 0, 31, 9);
const at = (seconds) => new Date(T0 + seconds * 1000).toISOString();
const jsonLines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');
/** Lines whose messages are these numbers, logged that many seconds after T0. */
const numbered = (...numbers) => jsonLines(numbers.map((n) => ({ level: 'info', message: `${n}`, timestamp: at(n) })));
const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);

/** Writes files into a folder, gzipping those so named. Returns the path of the first. */
function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    fs.writeFileSync(path.join(folder, name), name.endsWith('.gz') ? zlib.gzipSync(content) : content);
  }
  return path.join(folder, Object.keys(files)[0]);
}

async function read(paths, options) {
  const records = [];
  for await (const record of readLogs(paths, { onWarning() {}, ...options })) records.push(record);
  return records;
}

const numbersOf = (records) => records.map((record) => Number(record.message));

module.exports = { T0, at, jsonLines, numbered, numbersOf, range, read, writeFiles };

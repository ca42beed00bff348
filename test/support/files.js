const fs = require('node:fs');
const path = require('node:path');
const zlib = require('node:zlib');
const { createLogger, format, transports } = require('millrace');
const { linesOf, tempFolder } = require('.');

/** A folder for test `t`, with ways to log to it and to look at it. Each line is just the message. */
function logFolder(t) {
  const folder = tempFolder(t);
  const at = (name) => path.join(folder, name);
  const read = (name) =>
    String(name.endsWith('.gz') ? zlib.gunzipSync(fs.readFileSync(at(name))) : fs.readFileSync(at(name)));
  const names = () => fs.readdirSync(folder).filter((name) => !name.startsWith('.'));
  return {
    folder,
    at,
    read,
    names,
    write: (name, text) => fs.writeFileSync(at(name), name.endsWith('.gz') ? zlib.gzipSync(text) : text),
    /** Each file's lines, joined by spaces. */
    contents: () => Object.fromEntries(names().map((name) => [name, linesOf(read(name)).join(' ')])),
    open(options = {}) {
      const file = new transports.File({ dirname: folder, filename: 'app.log', eol: '\n', ...options });
      const logger = createLogger({ format: format.printf((info) => info.message), transports: [file] });
      return Object.assign(logger, { file });
    },
  };
}

module.exports = { logFolder };

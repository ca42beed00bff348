// A current ClickHouse for the tests. Debian packages only 18.16, so this puts the HTTP interface in front of chdb,
// which is ClickHouse as a library. At over 500 MB it is no dev dependency: MILLRACE_CHDB names its folder.
const fs = require('node:fs');
const http = require('node:http');
const os = require('node:os');
const path = require('node:path');
const { once } = require('node:events');
const { buffer } = require('node:stream/consumers');
const zlib = require('node:zlib');
const { HOST } = require('../../test/network/support');

const { MILLRACE_CHDB } = process.env;

/** The options of a suite that needs chdb. */
const NEEDS_CHDB = { skip: !MILLRACE_CHDB && 'MILLRACE_CHDB does not name the folder of the chdb package' };

class Chdb {
  #last = Promise.resolve();

  async start() {
    const { Session } = require(path.resolve(MILLRACE_CHDB));
    this.root = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-'));
    this.session = new Session(path.join(this.root, 'data'));
    this.server = http.createServer((request, response) => {
      this.#answer(request).then(
        (body) => response.end(body),
        (error) => response.writeHead(500).end(error.message),
      );
    });
    await once(this.server.listen(0, HOST), 'listening');
    this.url = `http://${HOST}:${this.server.address().port}`;
  }

  async sql(statement) {
    return (await this.#run(statement)).toString().trim();
  }

  /** How many rows the engine reads while `task` runs. It includes a few hundred of system tables. */
  async rowsReadBy(task) {
    const total = async () =>
      Number(await this.sql("SELECT sum(value) FROM system.events WHERE event = 'SelectedRows'"));
    const before = await total();
    await task();
    return (await total()) - before;
  }

  async stop() {
    this.server?.close();
    this.server?.closeAllConnections();
    await this.#last;
    this.session?.close();
    fs.rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
  }

  /** A session takes one statement at a time. */
  #run(statement) {
    const answer = this.#last.then(async () => {
      const format = / FORMAT (\w+)$/.exec(statement)?.[1] ?? 'TabSeparated';
      const result = await this.session.queryAsync(statement, { format });
      return Buffer.from(result.bytes());
    });
    this.#last = answer.catch(() => {});
    return answer;
  }

  async #answer(request) {
    const sent = await buffer(request);
    const body = request.headers['content-encoding'] === 'gzip' ? zlib.gunzipSync(sent) : sent;
    const insert = new URL(request.url, this.url).searchParams.get('query');
    if (!insert) return this.#run(body.toString());
    // chdb takes binary rows only from a file.
    const file = path.join(fs.mkdtempSync(path.join(this.root, 'insert-')), 'rows');
    fs.writeFileSync(file, body);
    return this.#run(insert.replace(' FORMAT ', ` FROM INFILE '${file}' FORMAT `)).finally(() => fs.rmSync(file));
  }
}

module.exports = { Chdb, NEEDS_CHDB };

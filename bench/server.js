// What logging adds to a request, in servers under load from this process, on loopback.
// `node bench/server.js Fastify` runs one table.
const assert = require('node:assert');
const { fork } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { forEachLine, inTempFolder, median, printHead, printRow } = require('./harness');
const { NO_LOGGER, TABLES } = require('./servers');

// The differences are a few microseconds, and the machine's speed drifts by more. So the servers of a table all stay
// up and take many short turns, and each is compared with the server without a logger in the same round.
const ROUNDS = Number(process.env.ROUNDS ?? 25);
const REQUESTS = Number(process.env.REQUESTS ?? 4000);
const WARM_UP = 5 * REQUESTS;
const CONNECTIONS = 32;
/** pino's names for millrace's fields. */
const SAME_FIELD = { msg: 'message', time: 'timestamp' };

/** Each connection has one request under way at a time. Bare sockets, so that the client is not the limit. */
async function load(port, count) {
  const latencies = new Float64Array(count);
  let [sent, answered] = [0, 0];
  const start = performance.now();
  const connection = () => {
    const socket = net.connect({ host: '127.0.0.1', port, noDelay: true });
    let sentAt;
    const send = () => {
      sentAt = performance.now();
      if (sent++ < count) socket.write('GET /shop/items/7 HTTP/1.1\r\nHost: bench\r\nUser-Agent: bench/1.0\r\n\r\n');
      else socket.end();
    };
    socket.on('connect', send).on('data', (chunk) => {
      if (chunk.at(-1) !== 'k'.charCodeAt(0)) return;
      latencies[answered++] = performance.now() - sentAt;
      send();
    });
    return once(socket, 'close');
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, connection));
  assert.equal(answered, count);
  return { perSecond: (count * 1000) / (performance.now() - start), p99: latencies.sort()[Math.floor(count * 0.99)] };
}

async function start(table, name, folder) {
  fs.mkdirSync(folder);
  const child = fork(path.join(__dirname, 'servers.js'), [table, name, folder]);
  const [port] = await once(child, 'message');
  await load(port, WARM_UP);
  return { name, folder, child, port, turns: [] };
}

async function takeTurn({ child, port, turns }) {
  const cpuTime = async () => child.send('cpu') && (await once(child, 'message'))[0];
  const before = await cpuTime();
  const result = await load(port, REQUESTS);
  turns.push({ ...result, micros: ((await cpuTime()) - before) / REQUESTS });
}

/** Stops a server, checks that it logged every request, and gives the names of the fields that it wrote. */
async function stop({ name, folder, child }, { servers, lines: linesOfTable }) {
  const linesPerRequest = servers[name].logger ? linesOfTable : 0;
  child.disconnect();
  await once(child, 'exit');
  const fields = new Set();
  let lines = 0;
  await forEachLine(folder, (line) => {
    if (++lines <= linesPerRequest) for (const key of Object.keys(JSON.parse(line))) fields.add(SAME_FIELD[key] ?? key);
  });
  assert.equal(lines, (WARM_UP + ROUNDS * REQUESTS) * linesPerRequest, name);
  return [...fields].sort().join();
}

function print(table, servers) {
  const [baseline] = servers;
  printHead([table, 'requests a second', 'CPU time a request', 'added by logging', 'p99']);
  for (const { name, turns } of servers) {
    const middle = (read) => median(turns.map(read));
    printRow([
      name,
      (Math.round(middle((turn) => turn.perSecond) / 100) * 100).toLocaleString('en'),
      `${middle((turn) => turn.micros).toFixed(1)} µs`,
      name === NO_LOGGER ? '' : `${middle((turn, i) => turn.micros - baseline.turns[i].micros).toFixed(1)} µs`,
      `${middle((turn) => turn.p99).toFixed(1)} ms`,
    ]);
  }
}

async function measureTable(table, folder) {
  const servers = [];
  for (const name of Object.keys(TABLES[table].servers))
    servers.push(await start(table, name, path.join(folder, name)));
  for (let round = 0; round < ROUNDS; round++) for (const each of servers) await takeTurn(each);
  const fields = (await Promise.all(servers.map((each) => stop(each, TABLES[table])))).filter(Boolean);
  assert.equal(new Set(fields).size, 1, `the fields differ: ${fields.join(' | ')}`);
  print(table, servers);
}

async function server(tables = Object.keys(TABLES)) {
  for (const table of tables) await inTempFolder((folder) => measureTable(table, folder));
}

if (require.main === module) server(process.argv.length > 2 ? process.argv.slice(2) : undefined);

module.exports = { server };

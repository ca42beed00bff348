// An HTTP server that logs each request through a child logger, under load from this process, on loopback.
const assert = require('node:assert');
const { fork } = require('node:child_process');
const { once } = require('node:events');
const http = require('node:http');
const net = require('node:net');
const { adapterFor, NAMES } = require('./adapters');
const { forEachLine, median, printHead, printRow, turnAbout } = require('./harness');

const REQUESTS = Number(process.env.REQUESTS ?? 100_000);
const WARM_UP = REQUESTS / 10;
const CONNECTIONS = 32;
const NO_LOGGER = 'no logger';

function serve(name, folder) {
  const adapter = name === NO_LOGGER ? undefined : adapterFor(name, folder);
  const root = adapter?.create();
  let requests = 0;
  const server = http.createServer(({ method, url, headers }, response) => {
    response.end('ok');
    adapter?.info(root.child({ requestId: ++requests }), 'request served', {
      method,
      url,
      agent: headers['user-agent'],
      status: 200,
    });
  });
  server.listen(0, '127.0.0.1', () => process.send(server.address().port));
  process.on('disconnect', async () => {
    await adapter?.finish();
    server.close();
  });
}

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

async function run(name, folder) {
  const child = fork(__filename, [name, folder]);
  const [port] = await once(child, 'message');
  await load(port, WARM_UP);
  const result = await load(port, REQUESTS);
  child.disconnect();
  await once(child, 'exit');
  let lines = 0;
  await forEachLine(folder, () => lines++);
  assert.equal(lines, name === NO_LOGGER ? 0 : WARM_UP + REQUESTS);
  return result;
}

async function server() {
  const names = [NO_LOGGER, ...NAMES];
  const rounds = await turnAbout(names, run);
  printHead(['HTTP server with', 'requests a second', 'to no logger', 'p99']);
  for (const name of names) {
    const middle = (read) => median(rounds.map(read));
    const share = middle((round) => round[name].perSecond / round[NO_LOGGER].perSecond);
    const perSecond = Math.round(middle((round) => round[name].perSecond) / 100) * 100;
    printRow([
      name,
      perSecond.toLocaleString('en'),
      `${Math.round(share * 100)}%`,
      `${middle((round) => round[name].p99).toFixed(1)} ms`,
    ]);
  }
}

if (require.main === module) serve(...process.argv.slice(2));

module.exports = { server };

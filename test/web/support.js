const { once } = require('node:events');
const http = require('node:http');
const net = require('node:net');
const { until } = require('../support');

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const TRACE = { trace_id: '4bf92f3577b34da6a3ce929d0e0e4736', span_id: '00f067aa0ba902b7', trace_flags: '01' };
const TRACEPARENT = `00-${TRACE.trace_id}-${TRACE.span_id}-01`;

/** Serves on 127.0.0.1 until test `t` ends, and gives the origin. Takes a server or a request listener. */
async function serve(t, given) {
  const server = typeof given === 'function' ? http.createServer(given) : given;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => {
    server.closeAllConnections?.();
    server.close();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

/** Sends bytes that no HTTP client would, one for each character. */
function sendRaw(origin, text) {
  const socket = net.connect(new URL(origin).port, '127.0.0.1').on('error', () => {});
  socket.write(text, 'latin1');
  return socket;
}

/** Waits until a memory transport has `count` records, and gives them without the times that vary. */
async function recordsWhen(out, count) {
  await until(() => out.infos.length >= count, 5000);
  return out.records().map(({ durationMs: _, ...record }) => record);
}

module.exports = { TRACE, TRACEPARENT, UUID, recordsWhen, sendRaw, serve };

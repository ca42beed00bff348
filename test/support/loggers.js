const { Writable } = require('node:stream');
const { createLogger, transports } = require('millrace');
const { clock } = require('../../lib/library');

const LEVEL = Symbol.for('level');
const MESSAGE = Symbol.for('message');
const SPLAT = Symbol.for('splat');

/** A plain-object transport that keeps what it gets. */
function memory(properties = {}) {
  const infos = [];
  return {
    infos,
    log: (info) => void infos.push(info),
    lines: () => infos.map((info) => info[MESSAGE]),
    records: () => infos.map((info) => JSON.parse(info[MESSAGE])),
    messages: () => infos.map((info) => info.message),
    ...properties,
  };
}

function memoryLogger(options = {}) {
  const out = memory();
  return { out, logger: createLogger({ ...options, transports: [out] }) };
}

/** A transport that finishes a record only when told to. */
function gated(properties = {}) {
  const transport = memory({
    waiting: undefined,
    isOpen: false,
    log(info, next) {
      transport.infos.push(info);
      if (transport.isOpen) next();
      else transport.waiting = next;
    },
    step(error) {
      const next = transport.waiting;
      transport.waiting = undefined;
      next?.(error);
    },
    release() {
      transport.isOpen = true;
      transport.step();
    },
    ...properties,
  });
  return transport;
}

/** A Stream transport, with what it has written in `text`. */
function textStream(options = {}) {
  const stream = new Writable({
    write(chunk, _encoding, next) {
      transport.text += chunk;
      next();
    },
  });
  const transport = Object.assign(new transports.Stream({ stream, ...options }), { text: '' });
  return transport;
}

/** Stops millrace's clock at `time` for the rest of test `t`. */
function stopClock(t, time = Date.UTC(2030, 0, 31, 9, 5, 7, 42)) {
  const { useManualClock } = require('millrace/testing');
  const manual = useManualClock(time);
  t.after(() => manual.restore());
  return manual;
}

/** Collects what is printed with `console.error` during test `t`. */
function captureNotices(t) {
  const notices = [];
  t.mock.method(console, 'error', (...values) => notices.push(require('node:util').format(...values)));
  return notices;
}

const countsOf = (logger, index = 0) => {
  const { name: _, ...counts } = logger.stats().transports[index];
  return counts;
};

module.exports = {
  LEVEL,
  MESSAGE,
  SPLAT,
  captureNotices,
  clock,
  countsOf,
  gated,
  memory,
  memoryLogger,
  stopClock,
  textStream,
};

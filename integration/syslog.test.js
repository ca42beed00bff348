const assert = require('node:assert/strict');
const { test } = require('node:test');
const { format, transports } = require('millrace');
const { HOST, loggerOn, only, range } = require('../test/network/support');
const { until } = require('../test/support');
const { startRsyslog } = require('./support/rsyslog');

const BARE = { level: 'debug', format: format.printf(({ message }) => message) };
const FORGERY = 'one\n<0>1 - - - - - - forged\n24 <0>1 - - - - - - forged';

function sendTo(t, server, protocol, options) {
  const tls = protocol === 'tls' ? { ca: server.ca } : undefined;
  const address = { protocol, host: HOST, port: server.ports[protocol], tls };
  return loggerOn(t, new transports.Syslog({ ...address, flushTimeout: 60000, ...options }), BARE);
}

async function arrived(server, count) {
  await until(() => server.received().length >= count, 60000);
  return server.received();
}

for (const [protocol, framing] of [['udp'], ['tcp'], ['tcp', 'newline'], ['tls'], ['tls', 'newline']]) {
  test(`rsyslog reads each record as one message: ${protocol} ${framing ?? ''}`, async (t) => {
    const server = await startRsyslog(t);
    const { logger } = sendTo(t, server, protocol, { framing, facility: 'local3', hostname: 'box', appName: 'shop' });
    logger.error('héllo 😀').warn('[id@1 looks="structured"]').info(FORGERY).info('x\n'.repeat(10000)).debug('last');
    await logger.shutdown();

    const messages = await arrived(server, 5);
    const [long] = messages.splice(3, 1);
    const header = { facility: 'local3', hostname: 'box', app: 'shop', pid: `${process.pid}`, version: '1' };
    assert.deepEqual(messages, [
      { ...header, severity: 'err', text: 'héllo 😀' },
      { ...header, severity: 'warning', text: '[id@1 looks="structured"]' },
      { ...header, severity: 'info', text: framing ? FORGERY.replaceAll('\n', '\\n') : FORGERY },
      { ...header, severity: 'debug', text: 'last' },
    ]);
    assert.ok(long.text.length > 8000 && long.text.length < 8096);
  });
}

for (const protocol of ['tcp', 'tls']) {
  test(`what is logged while rsyslog is down arrives after its restart: ${protocol}`, async (t) => {
    const server = await startRsyslog(t);
    const { logger, warnings, counts } = sendTo(t, server, protocol, { maxRetryDelay: 200 });
    for (const n of range(5000)) logger.info(`${n}`);
    await arrived(server, 5000);
    await server.stop();
    // Syslog has no answers, so a write that races with the server's end is beyond telling.
    await new Promise(setImmediate);
    for (const n of range(5000, 5000)) logger.info(`${n}`);
    await until(() => warnings.length > 0, 60000);
    await server.start();
    await logger.flush();
    const numbers = (await arrived(server, 10000)).map(({ text }) => Number(text));
    assert.deepEqual(
      numbers.sort((a, b) => a - b),
      range(10000),
    );
    assert.deepEqual(counts(), only({ written: 10000 }));
  });
}

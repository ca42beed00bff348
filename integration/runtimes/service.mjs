// A service for any runtime with fetch handlers. Bun and Deno are started below, and workerd is given `worker`.
import { createLogger, transports } from 'millrace';
import { logFetch } from 'millrace/http';

const logger = createLogger({ transports: [new transports.Console()] });
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const fetch = logFetch(logger, async (request) => {
  const { pathname, searchParams, origin } = new URL(request.url);
  if (pathname === '/throw') throw new Error('broken');
  if (pathname === '/redirect') return Response.redirect(`${origin}/`, 307);
  if (pathname === '/hang') {
    request.log.info('hanging');
    await pause(10_000);
  }
  await pause(Number(searchParams.get('ms')));
  request.log.info('own', { request });
  logger.info('after an await', { sent: request.headers.get('x-request-id') });
  return new Response('ok');
});

const hostname = '127.0.0.1';
const fail = () => new Response(null, { status: 500 });
const announce = ({ port }) => logger.info('listening', { port });
if (globalThis.Bun) announce(Bun.serve({ hostname, port: 0, fetch, error: fail }));
if (globalThis.Deno) Deno.serve({ hostname, port: 0, onListen: announce, onError: fail }, fetch);

export const worker = { fetch };

// Prints the log of a made-up shop, whose payment provider fails for a few minutes. It is the same at every run.
//   node scripts/sample-log.js [minutes] > shop.log
const START = Date.UTC(2026, 2, 12, 9);
const MINUTE = 60_000;
/** The trouble comes back this often, at these minutes. */
const CYCLE = 60;
const OUTAGE = [37, 45];

const ROUTES = [
  { share: 0.38, method: 'GET', path: '/api/products', service: 'catalog', typicalMs: 18 },
  { share: 0.22, method: 'GET', path: '/api/search', service: 'catalog', typicalMs: 55 },
  { share: 0.18, method: 'PUT', path: '/api/cart', service: 'cart', typicalMs: 24 },
  { share: 0.15, method: 'POST', path: '/api/checkout', service: 'checkout', typicalMs: 210 },
  { share: 0.07, method: 'POST', path: '/api/login', service: 'accounts', typicalMs: 95 },
];

const PAYMENT_ERROR = {
  name: 'PaymentError',
  message: 'the provider did not answer',
  stack: `PaymentError: the provider did not answer
    at charge (/app/src/payments/provider.js:88:11)
    at async placeOrder (/app/src/orders/place.js:41:19)
    at async checkout (/app/src/routes/checkout.js:23:17)
    at async dispatch (/app/node_modules/router/index.js:291:7)`,
  cause: {
    code: 'ETIMEDOUT',
    stack: `Error: connect ETIMEDOUT 192.0.2.17:443
    at Socket.onTimeout (/app/src/payments/client.js:52:14)
    at Socket.emit (node:events:524:28)`,
  },
};

/** Numbers from 0 to 1, by a linear congruential generator. */
function randomNumbers(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

function routeFor(lot) {
  let rest = lot;
  for (const route of ROUTES) {
    rest -= route.share;
    if (rest < 0) return route;
  }
  return ROUTES[0];
}

/** The level, message and fields of each record of one request. */
function* request({ method, path, typicalMs }, isOutage, random) {
  let status = random() < 0.025 ? 404 : 200;
  let durationMs = Math.round(typicalMs * (0.4 + random() + random() ** 12 * 5));
  if (method === 'GET' && random() < 0.4) yield ['debug', 'cache miss', { key: `sku:${Math.floor(random() * 900)}` }];
  if (path === '/api/checkout') {
    const order = { id: 40_000 + Math.floor(random() * 9000), total: Math.round(900 + random() * 24_000) / 100 };
    yield ['info', 'charging card', { order }];
    if (isOutage || random() < 0.03) yield ['warn', 'provider is slow, retrying', { attempt: 2 }];
    if (random() < (isOutage ? 0.8 : 0.004)) {
      yield ['error', 'payment failed', { order, error: PAYMENT_ERROR }];
      status = 502;
      durationMs += 3000;
    }
  }
  const level = status >= 500 ? 'error' : status >= 400 ? 'warn' : 'info';
  yield [level, 'request completed', { method, path, status, durationMs }];
}

/** The records of so many minutes, in the order of their times. */
function* sampleRecords(minutes = CYCLE) {
  const random = randomNumbers(7);
  for (let time = START; time < START + minutes * MINUTE; ) {
    const minute = (time - START) / MINUTE;
    const isOutage = minute % CYCLE >= OUTAGE[0] && minute % CYCLE < OUTAGE[1];
    // Customers whose payment has failed try again.
    const route = isOutage && random() < 0.12 ? ROUTES[3] : routeFor(random());
    const requestId = Math.floor((1 + random()) * 2 ** 32)
      .toString(16)
      .slice(1);
    for (const [level, message, fields] of request(route, isOutage, random)) {
      time += 1 + Math.floor(random() * 6);
      yield { level, message, ...fields, requestId, service: route.service, timestamp: new Date(time).toISOString() };
    }
    time += Math.floor(random() * (150 + 35 * Math.sin(minute / 6 + 2) + 12 * Math.sin(minute * 1.3)));
  }
}

/** The same as lines, in pieces of about 64 kB. */
function* sampleText(minutes) {
  let text = '';
  for (const record of sampleRecords(minutes)) {
    text += `${JSON.stringify(record)}\n`;
    if (text.length < 65_536) continue;
    yield text;
    text = '';
  }
  yield text;
}

if (require.main === module)
  require('node:stream')
    .Readable.from(sampleText(Number(process.argv[2] ?? CYCLE)))
    .pipe(process.stdout);

module.exports = { sampleRecords, sampleText };

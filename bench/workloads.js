// What the throughput benchmark logs. A workload gets a contender's adapter, and gives the function for record `n`.
const routes = Array.from({ length: 50 }, (_, n) => `/shop/items/${n * 6151}`);
const notes = ['Åsa paid 20 € for "blåbär"', 'tab\there\nand a\\b', '配送が完了しました', 'done ✅ 📦'];
const errors = Array.from({ length: 10 }, (_, n) =>
  Object.assign(new Error(`shard ${n} refused`), { code: 'ECONNREFUSED' }),
);
const bound = { service: 'basket', zone: 'north-2', traceId: '4bf92f3577b34da6a3ce929d0e0e4736' };

const request = (n) => ({
  method: 'GET',
  path: routes[n % 50],
  status: n % 7 ? 200 : 404,
  ms: n % 811,
  user: `user-${n % 900}`,
  n,
});
const nested = (n) => ({
  req: {
    method: 'PUT',
    url: routes[n % 50],
    headers: { host: 'api.example', accept: '*/*', 'user-agent': 'curl/8.5.0 (linux)' },
  },
  res: { status: 204, bytes: n % 5000 },
  roles: ['buyer', 'member'],
  seconds: n / 16,
  n,
});
// Parsed, so that each has a hidden class of its own, as the literals at a program's call sites do.
const sites = Array.from({ length: 200 }, (_, k) =>
  JSON.parse(`{"job${k}":"nightly","try${k % 13}":1,"done${k % 7}":true,"n":0}`),
);
const site = (n) => {
  const fields = sites[(n * 37) % 200];
  fields.n = n;
  return fields;
};

class Buyer {
  constructor(id) {
    this.id = id;
    this.roles = ['member'];
  }
}
const realValues = (n) => ({ at: new Date(1.9e12 + n), sentAt: 1.9e12 + n, ratio: n / 7, buyer: new Buyer(n), n });
const basket = Array.from({ length: 40 }, (_, k) => ({
  item: `item-${k * 613}`,
  count: k,
  price: k * 0.45,
  tags: ['new'],
}));
const statement = 'update baskets set total = total + $1 where buyer = $2 and state = $3; '.repeat(14);
const garbled = Buffer.from(Array.from({ length: 1500 }, (_, k) => (k * k * 31) % 256)).toString();
const login = (n) => ({
  req: { url: routes[n % 50], headers: { accept: '*/*', cookie: 'a=b' } },
  user: { pin: '1234' },
  n,
});

const withFields = (fieldsOf, options) => (adapter) => {
  const root = adapter.create(options);
  const logger = options?.bound ? root.child(options.bound) : root;
  return (n) => adapter.info(logger, 'request served', fieldsOf(n));
};

/** `share` scales the number of records, and `perTurn` is 1000 unless given. `without` names the peers that cannot do the same work, or that are not run. */
module.exports = {
  message: {
    about: 'a message alone',
    isNumbered: false,
    setUp(adapter) {
      const logger = adapter.create();
      return () => logger.info('request served');
    },
  },
  fields: { about: 'six fields', setUp: withFields(request) },
  child: { about: 'a child with three fields', setUp: withFields((n) => ({ n }), { bound }) },
  custom: { about: 'a format of your own (pino: a mixin)', setUp: withFields(request, { custom: true }) },
  spread: { about: 'the same, returning { ...info, more }', setUp: withFields(request, { custom: 'spread' }) },
  nested: { about: 'nested objects', setUp: withFields(nested) },
  sites: { about: '200 sets of keys', setUp: withFields(site) },
  unicode: { about: 'escapes and non-ASCII text', setUp: withFields((n) => ({ note: notes[n % 4], n })) },
  error: {
    about: 'an Error with its stack',
    without: ['winston'],
    setUp: withFields((n) => ({ err: errors[n % 10], n })),
  },
  'new keys': { about: 'keys that never repeat', setUp: withFields((n) => ({ [`key${n}`]: 'text', n })) },
  'per request': {
    about: 'a new child for every two records',
    setUp(adapter) {
      const root = adapter.create();
      let child;
      return (n) => {
        if (n % 2 === 0) child = root.child({ requestId: `r-${n}`, path: routes[n % 50] });
        adapter.info(child, n % 2 ? 'request served' : 'request started', { n });
      };
    },
  },
  mixed: {
    about: 'three loggers, children and many shapes at once',
    setUp(adapter) {
      const roots = [adapter.create(), adapter.create({ custom: true }), adapter.create()];
      const loggers = [...roots, ...roots.map((root) => root.child(bound)), roots[0].child(bound).child({ step: 2 })];
      const shapes = [request, nested, site, (n) => ({ note: notes[n % 4], n }), (n) => ({ n })];
      const messages = ['request served', 'cache missed', 'job done'];
      return (n) => adapter.info(loggers[n % 7], messages[n % 3], shapes[n % 5](n));
    },
  },
  'two files': { about: 'each record to two files', copies: 2, setUp: withFields(request, { files: 2 }) },
  'real values': { about: 'Dates, fractions and class instances', share: 0.5, setUp: withFields(realValues) },
  large: { about: 'an object of 3 kB', without: ['winston'], share: 0.1, setUp: withFields((n) => ({ basket, n })) },
  'long text': {
    about: '1 kB of text',
    without: ['winston'],
    share: 0.3,
    setUp: withFields((n) => ({ statement, n })),
  },
  binary: {
    about: 'binary data read as text',
    without: ['winston'],
    share: 0.1,
    setUp: withFields((n) => ({ garbled, n })),
  },
  'transport format': {
    about: 'the format on the transport',
    without: ['winston'],
    setUp: withFields(request, { formatOnTransport: true }),
  },
  splat: {
    about: 'a message with %s and %d',
    without: ['winston'],
    setUp(adapter) {
      const logger = adapter.create({ splat: true });
      return (n) => logger.info('served %s as n=%d', routes[n % 50], n);
    },
  },
  'error call': {
    about: 'logger.error(error), a write each',
    without: ['winston'],
    share: 0.3,
    isNumbered: false,
    setUp(adapter) {
      const logger = adapter.create({ errors: true });
      return (n) => logger.error(errors[n % 10]);
    },
  },
  redact: {
    about: 'redaction of two paths',
    share: 0.5,
    without: ['winston'],
    setUp: withFields(login, { redact: ['req.headers.cookie', 'user.pin'] }),
  },
  metadata: { about: 'fields under one key', without: ['winston'], setUp: withFields(request, { metadata: true }) },
  context: {
    about: 'a context for each record',
    without: ['winston'],
    setUp(adapter) {
      const log = withFields(request, { inContext: true })(adapter);
      return (n) => adapter.withContext({ requestId: routes[n % 50] }, () => log(n));
    },
  },
  traced: {
    about: 'a patched write, as under OpenTelemetry',
    without: ['winston'],
    setUp: withFields(request, { traced: bound.traceId }),
  },
  foreign: {
    about: 'a winston-transport beside the file',
    without: ['winston'],
    setUp: withFields(request, { foreign: true }),
  },
  stream: {
    about: 'a file stream',
    without: ['pino buffered', 'winston'],
    setUp: withFields(request, { stream: true }),
  },
  rotation: {
    about: 'rotation with gzip (pino: one file)',
    without: ['winston'],
    setUp: withFields(request, { transportOptions: { maxsize: '20m', zippedArchive: true } }),
  },
  trickle: {
    about: 'one record a turn, a write each',
    share: 0.3,
    perTurn: 1,
    without: ['pino buffered', 'winston'],
    setUp: withFields(request),
  },
  interval: {
    about: 'one record a turn, with flushInterval',
    share: 0.3,
    perTurn: 1,
    without: ['winston'],
    setUp: withFields(request, { transportOptions: { queue: { flushInterval: 20 } } }),
  },
  'long run': {
    about: 'six fields, ten times as many records',
    share: 10,
    without: ['winston', 'pino'],
    setUp: withFields(request),
  },
  printf: { about: 'a printf line', without: ['pino', 'pino buffered'], setUp: withFields(request, { printf: true }) },
  simple: {
    about: 'colorize and simple',
    without: ['pino', 'pino buffered'],
    setUp: withFields(request, { simple: true }),
  },
  'buffered stdout': {
    about: 'stdout into a pipe, buffered',
    toStdout: true,
    without: ['winston'],
    setUp: withFields(request, { stdout: true, transportOptions: { buffered: true } }),
  },
  stdout: {
    about: 'stdout into a pipe, a write per line',
    share: 0.3,
    toStdout: true,
    without: ['pino buffered'],
    setUp: withFields(request, { stdout: true }),
  },
  disabled: {
    about: 'a level that is off',
    share: 100,
    perTurn: 100_000,
    copies: 0,
    without: ['winston', 'pino buffered'],
    setUp(adapter) {
      const logger = adapter.create();
      return (n) => adapter.debug(logger, 'request served', request(n));
    },
  },
};

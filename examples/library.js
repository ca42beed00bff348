// A library logs by name and configures nothing. The application decides where that goes, and how much of it.
const { createLogger, format, getLogger, init, lazy, setLevel, transports } = require('millrace');

// The library.
const log = getLogger('cache');

class Cache extends Map {
  get(key) {
    if (!this.has(key)) log.debug('miss', { key, known: lazy(() => [...this.keys()]) });
    return super.get(key);
  }

  clear() {
    log.info('cleared', { entries: this.size });
    super.clear();
  }
}

// The application.
init(createLogger({ format: format.simple(), transports: [new transports.Console()] }));

const cache = new Cache([['a', 1]]);
cache.get('not shown');
setLevel('cache', 'debug'); // Or start the program with LOG_LEVELS=cache=debug.
cache.get('b');
cache.clear();

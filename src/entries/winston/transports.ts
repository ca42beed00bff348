import library = require('../library');

// Node finds the names for `import { ... }` by reading a module's text.
exports.Backtrace = exports.ClickHouse = exports.Console = exports.File = undefined;
exports.Http = exports.Otlp = exports.Stream = exports.Syslog = undefined;

export = library.millrace.transports;

import library = require('../library');

// Node finds the names for `import { ... }` by reading a module's text.
exports.npm = exports.syslog = exports.cli = exports.rust = exports.addColors = exports.allColors = undefined;

export = library.millrace.config;

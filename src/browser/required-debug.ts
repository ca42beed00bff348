// `require('millrace/debug')` has to give the factory itself. A test runner, unlike a bundler, gets Node's.
const debug = require('#debug');

export = debug.default ?? debug;

import library = require('../../library');

export = library.millrace.transports.Console;

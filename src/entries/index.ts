import library = require('./library');

// OpenTelemetry patches the logger's class when this path is required.
require('./winston/logger');

export = library.millrace;

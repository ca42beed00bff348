import library = require('../library');

export = library.millrace.RejectionHandler;

import library = require('../library');

export = library.Profiler;

// The types of `winston/lib/winston/logger`, whose module is the class.
import { Logger } from './stream-logger';

export = Logger;

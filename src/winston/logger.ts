// The types of `winston/lib/winston/logger`, whose module is the class.
import { Logger } from '../logger/logger';

export = Logger;

// A named import lets a bundler leave out what it can of fecha's parser.
import { format } from 'fecha';

export const loadFecha = (): typeof format => format;

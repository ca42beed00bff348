import { type Format, type Info, levelOf, MESSAGE } from '../core/record/info';
import { severityOf } from '../core/record/severity';
import { uncaptured } from '../util/console';
import { OptionReader } from '../util/options';
import type { ConsoleTransportOptions } from './console';

const WARN = 13;
const ERROR = 17;

/** Prints with `console.error`, `console.warn` or `console.log`, by the record's severity. */
export class Console {
  name: string;
  level?: string;
  format?: Format;
  silent?: boolean;

  constructor(options: ConsoleTransportOptions = {}) {
    const read = new OptionReader('Console', options);
    this.name = read.string('name') ?? 'console';
    this.level = read.string('level');
    this.format = read.format('format');
    this.silent = options.silent;
  }

  log(info: Info): void {
    const severity = severityOf(levelOf(info)) ?? 0;
    uncaptured(severity >= ERROR ? 'error' : severity >= WARN ? 'warn' : 'log')(info[MESSAGE] ?? info);
  }
}

// The layout that `format.pretty()` and the `millrace` command share.

import type { Fields } from '../core/record/info';
import { severityOf } from '../core/record/severity';
import { stringify } from '../encode/stringify';
import { escapeControls } from '../util/controls';
import { environment, stdoutIsTerminal } from '../util/platform';
import { Colorizer } from './colorize';
import { quoteIfNeeded } from './logfmt';
import { paint } from './styles';

const STACK_KEY = /stack(?:_?trace)?$/i;
const INDENT = '    ';
/** Errors that are nested deeper are shown as JSON. */
const MAX_MARGIN = 8 * INDENT.length;

/** What a line starts with. Any part may be missing. */
export interface Heading {
  /** Epoch milliseconds, or text to show as it is. */
  time?: number | string;
  level?: string;
  message?: unknown;
}

export function wantsColors(): boolean {
  const { FORCE_COLOR, NO_COLOR, TERM } = environment;
  if (FORCE_COLOR !== undefined) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return !NO_COLOR && TERM !== 'dumb' && stdoutIsTerminal();
}

let cachedSecond: number | undefined;
let cachedText: string;

/** `2030-01-31 09:00:00.000` in the local zone. */
export function localTime(time: number): string {
  const second = Math.floor(time / 1000) * 1000;
  if (second !== cachedSecond) {
    const shifted = new Date(second - new Date(second).getTimezoneOffset() * 60_000);
    cachedText = (shifted.toJSON() ?? '').slice(0, -4).replace('T', ' ');
    cachedSecond = second;
  }
  return cachedText + `${time - second}`.padStart(3, '0');
}

/** Well-known levels go by severity, so that every logger's look alike. Others have the colours of `addColors`. */
export function paintLevel(level: string, text: string): string {
  const severity = severityOf(level);
  if (severity === undefined) return new Colorizer().colorize(level, text);
  return paint(severity >= 17 ? 'red' : severity >= 13 ? 'yellow' : severity >= 8 ? 'green' : 'blue', text);
}

const hasStack = (value: unknown): value is Fields & { stack: string } =>
  typeof (value as Fields | null)?.stack === 'string';

export function valueText(value: unknown): string {
  if (typeof value === 'string') return quoteIfNeeded(value);
  return typeof value === 'object' && value !== null ? escapeControls(stringify(value)) : `${value}`;
}

/** Lays out records of plain data. No text in them can break a line or send codes to the terminal. */
export class PrettyPrinter {
  private lastLevel = '';
  private lastLabel = '     ';

  constructor(private readonly hasColors: boolean) {}

  /** `shown` lists the keys of `fields` that are in the heading already, and are not repeated. */
  print(heading: Heading, fields: Fields, shown: readonly unknown[]): string {
    const start = this.heading(heading);
    const rest = this.fields(fields, shown, INDENT);
    return start ? start + rest : rest.replace(/^ /, '');
  }

  heading({ time, level, message }: Heading): string {
    let line = time === undefined ? '' : this.dim(typeof time === 'number' ? localTime(time) : escapeControls(time));
    if (level !== undefined) {
      if (level !== this.lastLevel) this.lastLabel = escapeControls(level.toUpperCase()).padEnd(5);
      this.lastLevel = level;
      line += (line && ' ') + (this.hasColors ? paintLevel(level, this.lastLabel) : this.lastLabel);
    }
    if (message === undefined || message === '') return line;
    return line + (line && ' ') + (typeof message === 'string' ? escapeControls(message) : valueText(message));
  }

  /** What stands between the text before a field and its value. */
  label(key: string): string {
    return ` ${this.dim(`${quoteIfNeeded(key)}=`)}`;
  }

  /** Pairs for the present line, and then stacks on lines of their own. */
  private fields(fields: Fields, shown: readonly unknown[], margin: string): string {
    let pairs = '';
    let below = '';
    for (const key of Object.keys(fields)) {
      if (shown.includes(key)) continue;
      const value = fields[key];
      const mayNest = typeof value === 'object' && margin.length <= MAX_MARGIN;
      if (typeof value === 'string' && value.includes('\n') && STACK_KEY.test(key)) {
        below = `\n${margin}${this.stack(value, margin)}${below}`;
      } else if (mayNest && hasStack(value)) {
        below += this.error(key, value, margin);
      } else if (mayNest && Array.isArray(value) && value.length > 0 && value.every(hasStack)) {
        below += value.map((error, i) => this.error(`${key}.${i}`, error, margin)).join('');
      } else {
        pairs += this.label(key) + valueText(value);
      }
    }
    return pairs + below;
  }

  private error(key: string, error: Fields & { stack: string }, margin: string): string {
    const { stack } = error;
    const alreadyInStack = ['name', 'type', 'message'].filter(
      (name) => typeof error[name] === 'string' && stack.includes(error[name]),
    );
    const rest = this.fields(error, ['stack', ...alreadyInStack], margin + INDENT).replace(
      /^ /,
      `\n${margin}${INDENT}`,
    );
    return `\n${margin}${this.dim(`${quoteIfNeeded(key)}:`)} ${this.stack(stack, margin)}${rest}`;
  }

  private stack(stack: string, margin: string): string {
    return stack.trimEnd().replaceAll('\t', INDENT).split(/\r?\n/).map(escapeControls).join(`\n${margin}`);
  }

  private dim(text: string): string {
    return this.hasColors ? paint('dim', text) : text;
  }
}

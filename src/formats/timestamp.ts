import type { Info } from '../core/record/info';
import { originOf } from '../core/record/origin';
import { clock } from '../util/clock';
import { OptionReader } from '../util/options';
import { datesIn, readTimeZone } from '../util/time-zone';
import { usableOption, warnOfOption } from '../util/winston-options';
import { loadFecha } from './fecha';
import { BaseFormat, factoryOf, onlyObject } from './format';
import { compileStrftime } from './strftime';

/** The options of `format.timestamp`. */
export interface TimestampOptions {
  /** A fecha pattern, a strftime pattern (one with a `%`), or a function. Default ISO 8601. */
  format?: string | (() => string);
  /** `'UTC'`, or an IANA name such as `'Europe/Paris'`. Default local time for a pattern, and UTC without one. */
  timeZone?: string;
  /** A second field to put the time in. */
  alias?: string | symbol;
}

type TimeText = (time: number) => string;

function compile(format: unknown, timeZone: string | undefined): TimeText {
  const pattern = (typeof format === 'string' && format) || (timeZone && timeZone !== 'UTC' && '%FT%T.%L%:z');
  if (!pattern) return (time) => new Date(time).toISOString();
  const dateAt = datesIn(timeZone);
  if (/%-?[a-zA-Z\d:]/.test(pattern)) {
    const strftime = compileStrftime(pattern);
    return (time) => strftime(dateAt(time), timeZone);
  }
  const fecha = loadFecha();
  try {
    fecha(dateAt(0), pattern);
    return (time) => fecha(dateAt(time), pattern);
  } catch {
    warnOfOption(
      'format.timestamp',
      'format',
      pattern,
      'a pattern with its text in [brackets], not quotes',
      'ISO 8601',
    );
    return compile(undefined, timeZone);
  }
}

/**
 * Makes the texts of one second from two samples, which show where the milliseconds stand, if anywhere. That works for
 * any kind of pattern, and is much faster than formatting. It returns `textAt` for other fractions.
 */
function withinSecond(textAt: TimeText, start: number): TimeText {
  const [early, late] = [textAt(start + 123), textAt(start + 987)];
  if (early === late) return () => early;
  let at = 0;
  while (early[at] === late[at]) at++;
  const [before, after] = [early.slice(0, at), early.slice(at + 3)];
  if (early !== `${before}123${after}` || late !== `${before}987${after}`) return textAt;
  return (time) => before + String(Math.floor(time - start) + 1000).slice(1) + after;
}

/** A Proxy, as some mocks are, shows native code too, but no name. */
const isNative = (method: unknown): boolean => /^function \w+\(\) \{\s*\[native/.test(Function.toString.call(method));

export class Timestamp extends BaseFormat<TimestampOptions> {
  private readonly textAt: TimeText;
  private time = Number.NaN;
  private text = '';
  /** The start of the second that `time` is in, and a fast formatter for it, made when it gets another timestamp. */
  private second = Number.NaN;
  private textInSecond: TimeText | undefined;
  /** The `Date` and `toISOString` that were last checked, and whether a test had replaced either with a stub. */
  private seenDate: unknown;
  private seenToISOString: unknown;
  private isStubbed = false;

  constructor(options?: TimestampOptions) {
    super(onlyObject(options));
    const isFormat = (value: unknown): boolean => !value || /string|function/.test(typeof value);
    const format = usableOption('format.timestamp', this.options, 'format', 'a pattern or a function', isFormat);
    this.textAt = compile(format, readTimeZone(new OptionReader('format.timestamp', this.options)));
  }

  /** @internal The present time as text. */
  now(): string {
    const time = clock.now();
    // A stub may answer differently at any call, so its texts are not kept.
    const hasDateChanged = Date !== this.seenDate || Date.prototype?.toISOString !== this.seenToISOString;
    if (hasDateChanged) this.lookAtDate();
    if (this.isStubbed) return this.textAt(time);
    return time === this.time ? this.text : this.advanceTo(time);
  }

  transform(info: Info): Info {
    const { format, alias } = this.options;
    if (typeof format === 'function') info.timestamp = format() || this.now();
    else if (format || !info.timestamp) info.timestamp = this.now();
    else {
      // The record's timestamp may come from an argument. If `captureMeta` removes it, this one takes its place.
      const { inherited } = originOf(info);
      if (inherited) inherited.timestamp ??= this.now();
    }
    if (alias) info[alias] = info.timestamp;
    return info;
  }

  private advanceTo(time: number): string {
    const second = Math.floor(time / 1000) * 1000;
    if (second === this.second) this.textInSecond ??= withinSecond(this.textAt, second);
    else this.textInSecond = undefined;
    this.text = (this.textInSecond ?? this.textAt)(time);
    this.second = second;
    this.time = time;
    return this.text;
  }

  private lookAtDate(): void {
    const toISOString = Date.prototype?.toISOString;
    this.isStubbed = !toISOString || !isNative(Date) || !isNative(toISOString);
    this.seenDate = Date;
    this.seenToISOString = toISOString;
  }
}

/** Adds `timestamp`. Without `format`, a record that has one keeps it. */
export const timestamp = /* @__PURE__ */ factoryOf(Timestamp);

import type { Info } from '../core/record/info';
import { originOf } from '../core/record/origin';
import { OptionReader } from '../util/options';
import { datesIn, readTimeZone } from '../util/time-zone';
import { usableOption, warnOfOption } from '../util/winston-options';
import { compileFecha } from './fecha';
import { BaseFormat, factoryOf, onlyObject } from './format';
import { compileStrftime } from './strftime';
import { TimeCache, type TimeText } from './time-cache';

/** The options of `format.timestamp`. */
export interface TimestampOptions {
  /** A fecha pattern, a strftime pattern (one with a `%`), or a function. Default ISO 8601. */
  format?: string | (() => string);
  /** `'UTC'`, or an IANA name such as `'Europe/Paris'`. Default local time for a pattern, and UTC without one. */
  timeZone?: string;
  /** A second field to put the time in. */
  alias?: string | symbol;
}

function compile(format: unknown, timeZone: string | undefined): TimeText {
  const pattern = (typeof format === 'string' && format) || (timeZone && timeZone !== 'UTC' && '%FT%T.%L%:z');
  if (!pattern) return (time) => new Date(time).toISOString();
  const dateAt = datesIn(timeZone);
  if (/%-?[a-zA-Z\d:]/.test(pattern)) {
    const strftime = compileStrftime(pattern);
    return (time) => strftime(dateAt(time), timeZone);
  }
  try {
    const fecha = compileFecha(pattern);
    return (time) => fecha(dateAt(time));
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

export class Timestamp extends BaseFormat<TimestampOptions> {
  private readonly cache: TimeCache;

  constructor(options?: TimestampOptions) {
    super(onlyObject(options));
    const isFormat = (value: unknown): boolean => !value || /string|function/.test(typeof value);
    const format = usableOption('format.timestamp', this.options, 'format', 'a pattern or a function', isFormat);
    const timeZone = readTimeZone(new OptionReader('format.timestamp', this.options));
    this.cache = new TimeCache(compile(format, timeZone));
  }

  /** @internal The present time as text. */
  now(): string {
    return this.cache.now();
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
}

/** Adds `timestamp`. Without `format`, a record that has one keeps it. */
export const timestamp = /* @__PURE__ */ factoryOf(Timestamp);

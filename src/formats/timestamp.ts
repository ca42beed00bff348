import type { Info } from '../core/record/info';
import { originOf, origins } from '../core/record/origin';
import { clock } from '../util/clock';
import { OptionReader } from '../util/options';
import { BaseFormat, factoryOf, onlyObject } from './format';
import { IN_NODE } from './runtime';
import { compileStrftime } from './strftime';

export interface TimestampOptions {
  /** A fecha pattern, a strftime pattern (one with a `%`), or a function. Default ISO 8601 in UTC. */
  format?: string | (() => string);
  /** A second field to put the time in. */
  alias?: string | symbol;
}

type Spell = (date: Date) => string;

function compilePattern(pattern: string): Spell {
  if (/%-?[a-zA-Z\d:]/.test(pattern)) return compileStrftime(pattern);
  const fecha: typeof import('fecha') = require('fecha');
  return (date) => fecha.format(date, pattern);
}

export class Timestamp extends BaseFormat<TimestampOptions> {
  private readonly spell: Spell;
  private time = Number.NaN;
  private text = '';

  constructor(options?: TimestampOptions) {
    super(onlyObject(options));
    const isFormat = (value: unknown): boolean => !value || /string|function/.test(typeof value);
    const format = new OptionReader('format.timestamp', this.options).check(
      'format',
      'a pattern or a function',
      isFormat,
    );
    this.spell = format && typeof format === 'string' ? compilePattern(format) : (date) => date.toISOString();
  }

  /** @internal The present time, spelled once per millisecond. */
  now(): string {
    const time = clock.now();
    if (!IN_NODE) return this.spell(new Date(time));
    if (time !== this.time) {
      this.time = time;
      this.text = this.spell(new Date(time));
    }
    return this.text;
  }

  transform(info: Info): Info {
    const { format, alias } = this.options;
    if (typeof format === 'function') info.timestamp = format() || this.now();
    else if (format || !info.timestamp) info.timestamp = this.now();
    else if (IN_NODE && origins.byArguments) {
      // The record's own may be an argument's, which `captureMeta` takes away.
      const { inherited } = originOf(info);
      if (inherited) inherited.timestamp ??= this.now();
    }
    if (alias) info[alias] = info.timestamp;
    return info;
  }
}

/** Adds `timestamp`. Without `format`, a record that has one keeps it. */
export const timestamp = factoryOf(Timestamp);

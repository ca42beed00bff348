import { type Info, levelOf } from '../core/record/info';
import { type Levels, rankOf } from '../core/record/levels';
import { severityOf } from '../core/record/severity';
import { stringify } from '../encode/stringify';
import { clock } from '../util/clock';
import { toText } from '../util/errors';
import { fieldAt } from '../util/fields';
import { hashText } from '../util/hash';
import { invalidOption, OptionReader } from '../util/options';
import { BaseFormat, factoryOf } from './format';

/** Messages share this many counters, so memory is fixed. Two that share one are sampled as one. */
const COUNTERS = 8192;

/** The options of `format.sample()`. */
export interface SampleOptions {
  /** Only records at this level or less severe are sampled. Default all. */
  level?: string;
  /** The logger's levels, if they are not among the presets. */
  levels?: Levels;
  /** The share to keep, clamped to 0..1. */
  rate?: number;
  /** A field. Records with the same value are all kept or all rejected, in every process. */
  by?: string;
  /** Default `Math.random`. */
  random?: () => number;
  /** Instead of `rate`: per level and message, keep this many in each interval... */
  first?: number;
  /** ...and after them one in this many. Default none. */
  thereafter?: number;
  /** In milliseconds. Default 1000. */
  interval?: number;
}

type KeepTest = (info: Info) => boolean;

function byRate(rate: number, by: string | undefined, random: () => number): KeepTest {
  return (info) => {
    const key = by === undefined ? undefined : fieldAt(info, by);
    if (key === undefined || key === null) return rate >= 1 || random() < rate;
    return hashText(typeof key === 'object' ? stringify(key) : toText(key)) < rate * 2 ** 32;
  };
}

function byCount(first: number, thereafter: number, interval: number): KeepTest {
  const counts = new Float64Array(COUNTERS);
  const intervalEnds = new Float64Array(COUNTERS).fill(-Infinity);
  return (info) => {
    const slot = hashText(toText(info.message), hashText(toText(levelOf(info)))) % COUNTERS;
    const now = clock.monotonic();
    if (now >= intervalEnds[slot]) {
      intervalEnds[slot] = now + interval;
      counts[slot] = 0;
    }
    const beyond = ++counts[slot] - first;
    return beyond <= 0 || beyond % thereafter === 0;
  };
}

export class Sample extends BaseFormat<SampleOptions> {
  private readonly keeps: KeepTest;
  /** Only records of this severity or less are sampled. */
  private readonly ceiling: number;

  constructor(options?: SampleOptions) {
    super(options);
    const read = new OptionReader('format.sample', this.options);
    const level = read.string('level');
    this.ceiling = level === undefined ? Infinity : this.severity(level);
    if (level !== undefined && this.ceiling === Infinity) {
      throw invalidOption('format.sample', 'level', level, 'a level of the presets, or of the option levels');
    }
    const rate = read.check('rate', 'a number', (value) => typeof value === 'number' && !Number.isNaN(value));
    const [first, thereafter] = [read.number('first'), read.number('thereafter')];
    if (first === undefined && thereafter === undefined) {
      this.keeps = byRate(
        rate ?? read.missing('rate'),
        read.string('by'),
        read.function('random') ?? (() => Math.random()),
      );
    } else if (rate === undefined)
      this.keeps = byCount(first ?? 0, thereafter ?? 0, read.number('interval', 1) ?? 1000);
    else throw invalidOption('format.sample', 'rate', rate, 'left out with first and thereafter');
  }

  transform(info: Info): Info | false {
    return this.severity(levelOf(info)) > this.ceiling || info.exception === true || this.keeps(info) ? info : false;
  }

  /** Higher is more severe. A level that is not known counts as the most severe. */
  private severity(level: string): number {
    const { levels } = this.options;
    return levels ? -(rankOf(levels, level) ?? -Infinity) : (severityOf(toText(level)) ?? Infinity);
  }
}

/** Keeps a share of the records: by rate, by a field's value, or the first few of each message. */
export const sample = /* @__PURE__ */ factoryOf(Sample);

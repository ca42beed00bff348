import type { Info } from '../core/record/info';
import { OptionReader } from '../util/options';
import { type Frame, isEntry, parseStack } from '../util/stack';
import { BaseFormat, factoryOf } from './format';
import { IN_NODE } from './runtime';

const DEEPEST = 32;

export interface CallerOptions {
  /** Default `'caller'`. */
  key?: string;
  /** How many frames further out to look, for an application that logs through a wrapper. Default 0. */
  skip?: number;
}

function currentFrames(): Frame[] {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = DEEPEST;
  const { stack } = new Error();
  Error.stackTraceLimit = limit;
  const frames = parseStack(String(stack));
  return IN_NODE ? frames.filter((frame) => frame.file !== null) : frames;
}

export class Caller extends BaseFormat<CallerOptions> {
  private readonly key: string;
  private readonly skip: number;

  constructor(options?: CallerOptions) {
    super(options);
    const read = new OptionReader('format.caller', this.options);
    this.key = read.string('key') ?? 'caller';
    this.skip = read.number('skip') ?? 0;
  }

  transform(info: Info): Info {
    const frames = currentFrames();
    const entry = frames.findIndex(isEntry);
    // Entries call one another: `getLogger`'s method calls the global logger's.
    const outside = frames.findIndex((frame, i) => i > entry && !isEntry(frame));
    // A record that was held back is logged again inside `atTime`, long after its call.
    const isReplayed = IN_NODE && frames[outside + 1]?.function?.endsWith('atTime');
    const frame = entry < 0 || outside < 0 || isReplayed ? undefined : frames[outside + this.skip];
    if (frame) info[this.key] = `${frame.file!.replace(/^file:\/\//, '')}:${frame.line}`;
    return info;
  }
}

/** Adds `caller`, the file and line of the log call. It takes a stack trace, which costs microseconds. */
export const caller = factoryOf(Caller);

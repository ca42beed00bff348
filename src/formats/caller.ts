import type { Info } from '../core/record/info';
import { OptionReader } from '../util/options';
import { type Frame, isEntry, parseStack } from '../util/stack';
import { BaseFormat, factoryOf } from './format';

const MAX_FRAMES = 32;

/** The options of `format.caller()`. */
export interface CallerOptions {
  /** The field to add. Default `'caller'`. */
  key?: string;
  /** How many frames further out to look, for an application that logs through a wrapper. Default 0. */
  skip?: number;
}

function currentFrames(): Frame[] {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = MAX_FRAMES;
  const { stack } = new Error();
  Error.stackTraceLimit = limit;
  return parseStack(String(stack)).filter((frame) => frame.file !== null);
}

/** The frames of an ES module have its URL, in which a space is `%20` and a drive is `/C:/`. */
function pathOf(file: string): string {
  if (!file.startsWith('file://')) return file;
  const { host, pathname } = new URL(file);
  const path = pathname.replace(/(?:%[\da-f]{2})+/gi, decodeURIComponent);
  if (host) return `//${host}${path}`.replaceAll('/', '\\');
  return /^\/[a-z]:/i.test(path) ? path.slice(1).replaceAll('/', '\\') : path;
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
    // An entry is a logging method. One may call another, as `getLogger`'s calls the global logger's, so skip them all.
    const outside = frames.findIndex((frame, i) => i > entry && !isEntry(frame, i, frames));
    // A record that was held back is logged again inside `atTime`, long after its call.
    const isReplayed = frames[outside + 1]?.function?.endsWith('atTime');
    const frame = entry < 0 || outside < 0 || isReplayed ? undefined : frames[outside + this.skip];
    if (frame) info[this.key] = `${pathOf(frame.file!)}:${frame.line}`;
    return info;
  }
}

/** Adds `caller`, the file and line of the log call. It takes a stack trace, which costs microseconds. */
export const caller = /* @__PURE__ */ factoryOf(Caller);

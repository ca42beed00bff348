import { summarizeFields } from '../encode/summaries';
import { clock } from '../util/clock';
import { isObject, shallowCopy } from '../util/copy';
import { markEntry } from '../util/stack';
import type { Info } from './record/info';
import type { Levels } from './record/levels';
import { nearestLevel } from './record/severity';
import type { Meta } from './types';

interface Timed {
  levels: Levels;
  write(info: Info): boolean;
}

/** Logs `durationMs` since `start`, with the fields in the last object among `args`. */
export function logDuration(logger: Timed, start: number, args: unknown[], message?: unknown): boolean {
  const info = shallowCopy(summarizeFields(args.findLast(isObject) ?? {}) as Info);
  info.level ||= nearestLevel(logger.levels, 'info');
  info.durationMs = clock.now() - start;
  if (message !== undefined) info.message ||= message;
  return logger.write(info);
}

/** What `logger.startTimer()` gives. */
export class Profiler<Owner extends Timed = Timed> {
  readonly start = clock.now();

  constructor(readonly logger: Owner) {
    if (typeof logger?.write !== 'function' || !logger.levels) throw new TypeError('Logger is required for profiling');
  }

  /** Logs `info` with `durationMs`, at `info.level` or else at `info`. */
  done(info?: Meta, ...rest: unknown[]): boolean {
    return logDuration(this.logger, this.start, [info, ...rest]);
  }
}

markEntry('duration', logDuration);
markEntry('done', Profiler.prototype.done);

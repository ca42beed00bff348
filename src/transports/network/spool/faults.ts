import { clock } from '../../../util/clock';
import { toError } from '../../../util/errors';
import { codeOf } from '../../batch';

/** A fault that lasts is reported this often. */
const REPEAT_MS = 10_000;

/** Turns the failures of a spool's disk into reports, so that none is thrown into a log call. */
export class DiskFaults {
  private reportedAt = -Infinity;

  constructor(
    private readonly folder: string,
    private readonly onError: (error: Error) => void,
  ) {}

  /** Runs a step on the disk. A fault is reported and returned. */
  attempt(verb: string, step: () => void): Error | undefined {
    try {
      step();
      return undefined;
    } catch (cause) {
      return this.reportFailure(verb, cause);
    }
  }

  reportFailure(verb: string, cause: unknown): Error {
    const message = `Could not ${verb} the spool ${this.folder}: ${toError(cause).message}`;
    const error = Object.assign(new Error(message, { cause }), { code: codeOf(cause) });
    this.report(error);
    return error;
  }

  /** Listeners may log, so they are called only after the present step has ended. */
  report(error: Error): void {
    if (clock.monotonic() - this.reportedAt < REPEAT_MS) return;
    this.reportedAt = clock.monotonic();
    queueMicrotask(() => this.onError(error));
  }
}

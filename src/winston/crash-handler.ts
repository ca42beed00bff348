import type { CoreLogger } from '../core/logger';
import { checkTransport } from '../core/logger-options';
import type { Outlet } from '../core/outlet';
import type { Info } from '../core/record/info';
import { nearestLevel } from '../core/record/severity';
import type { Router } from '../core/router';
import type { AnyTransport, TransportLike } from '../core/transport';
import type { ExitOnError } from '../core/types';
import { summarize } from '../encode/summaries';
import { foreignChannelOf } from '../transports/foreign';
import { clock } from '../util/clock';
import { notice } from '../util/console';
import { readSafely, toText } from '../util/errors';
import { type Frame, parseStack } from '../util/stack';
import { type CrashListener, crashEvents } from './crash-events';

const KINDS = {
  exception: { event: 'uncaughtException', flag: 'handleExceptions' },
  rejection: { event: 'unhandledRejection', flag: 'handleRejections' },
} as const;

type CrashLogger = Pick<CoreLogger, 'levels'> & { exitOnError: ExitOnError; write(info: Info): boolean };

/** Logs crashes of one kind, and then ends the process if the logger's `exitOnError` says so. */
export class CrashHandler<Owner extends CrashLogger = CrashLogger> {
  /** The transports given to `handle`. */
  readonly handlers = new Map<TransportLike, TransportLike>();
  /** The listener on `process`, while there is one. */
  declare catcher: ((error: unknown) => void) | false;

  protected constructor(
    readonly logger: Owner,
    private readonly kind: keyof typeof KINDS,
  ) {
    if (!logger) throw new TypeError(`Logger is required: give one as the first argument, to log each ${kind} with`);
  }

  /** Starts to listen. The transports given here take nothing but crashes of this kind. */
  handle(...transports: Array<TransportLike | TransportLike[]>): void {
    const { event, flag } = KINDS[this.kind];
    for (const transport of transports.flat()) {
      checkTransport(transport);
      transport[flag] = true;
      this.handlers.set(transport, transport);
    }
    for (const transport of this.handlers.keys()) this.addForCrashes(transport as AnyTransport);
    this.catcher = crashEvents[event].add(this.onCrash);
  }

  /** Stops listening, and takes off the transports that were there for crashes of this kind alone. */
  unhandle(..._transports: TransportLike[]): void {
    if (!this.catcher) return;
    crashEvents[KINDS[this.kind].event].remove(this.onCrash);
    this.catcher = false;
    const { outlets } = this.router;
    outlets.remove(outlets.open.filter(({ onlyCrashes }) => onlyCrashes?.delete(this.kind) && onlyCrashes.size === 0));
  }

  /** The record for a crash. */
  getAllInfo(error?: unknown): Info {
    const shown = summarize(error);
    const read = (key: string): unknown => (shown ? readSafely(Object(shown), key) : undefined);
    const message = (typeof error === 'string' ? error : read('message')) || '(the thrown value has no message)';
    return {
      error,
      level: nearestLevel(this.logger.levels, 'error'),
      message: `${KINDS[this.kind].event}: ${toText(message)}\n${toText(read('stack') || '  (the thrown value has no stack)')}`,
      stack: read('stack'),
      [this.kind]: true,
      date: new Date(clock.now()).toString(),
      process: this.getProcessInfo(),
      os: this.getOsInfo(),
      trace: this.getTrace(error),
    };
  }

  getProcessInfo(): object {
    const { pid, execPath, version, argv } = process;
    const [uid, gid] = [process.getuid?.() ?? null, process.getgid?.() ?? null];
    return {
      pid,
      uid,
      gid,
      cwd: attempt(() => process.cwd()),
      execPath,
      version,
      argv,
      memoryUsage: attempt(process.memoryUsage),
    };
  }

  getOsInfo(): object {
    const os: typeof import('node:os') = require('node:os');
    return { loadavg: os.loadavg(), uptime: attempt(os.uptime) };
  }

  getTrace(error?: unknown): Frame[] {
    const stack = readSafely(Object(error || new Error()), 'stack');
    return typeof stack === 'string' ? parseStack(stack) : [];
  }

  private get router(): Router {
    return (this.logger as unknown as CoreLogger)._router;
  }

  private addForCrashes(transport: AnyTransport): void {
    const { outlets } = this.router;
    const present = outlets.find(transport);
    if (present && !present.onlyCrashes) return;
    const kinds = new Set(present?.onlyCrashes).add(this.kind);
    outlets.add(foreignChannelOf(transport), {}).onlyCrashes = kinds;
  }

  private readonly onCrash: CrashListener = (error, served) => {
    const { logger, router } = this;
    const { flag } = KINDS[this.kind];
    const { open } = router.outlets;
    const info = this.getAllInfo(error);
    const { message } = info;
    if (!open.some((outlet) => !outlet.isHidden && outlet.transport[flag])) {
      notice(`No transport has ${flag} set, so the process goes on after this ${message}`);
      return { outlets: open, exits: false };
    }
    const takenBefore = open.map(countTaken);
    router.hasCrashRecord = served;
    try {
      logger.write(info);
    } finally {
      router.hasCrashRecord = undefined;
    }
    for (const [i, outlet] of open.entries()) if (countTaken(outlet) > takenBefore[i]) served.add(outlet.transport);
    if (!open.some((outlet) => served.has(outlet.transport))) notice(`No transport took this ${message}`);
    const { exitOnError } = logger;
    return { outlets: open, exits: Boolean(typeof exitOnError === 'function' ? exitOnError(error) : exitOnError) };
  };
}

const countTaken = ({ counters }: Outlet): number => counters.written + counters.queued;

/** The cause of a crash, such as a deleted folder or too many open files, may break these calls too. */
function attempt<Result>(read: () => Result): Result | null {
  try {
    return read();
  } catch {
    return null;
  }
}

export class ExceptionHandler<Owner extends CrashLogger = CrashLogger> extends CrashHandler<Owner> {
  constructor(logger: Owner) {
    super(logger, 'exception');
  }
}

export class RejectionHandler<Owner extends CrashLogger = CrashLogger> extends CrashHandler<Owner> {
  constructor(logger: Owner) {
    super(logger, 'rejection');
  }
}

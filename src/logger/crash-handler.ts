import type { Info } from '../core/record/info';
import { nearestLevel } from '../core/record/severity';
import type { AnyTransport, TransportLike } from '../core/transport';
import { watchIo } from '../delivery/winston-io';
import { clock } from '../util/clock';
import { notice } from '../util/console';
import { readSafely, toText } from '../util/errors';
import { type Frame, parseStack } from '../util/stack';
import type { LoggerBase } from './base';
import { checkTransport } from './options';
import type { ExitOnError } from './types';

/** How long a dying process waits for transports that need the event loop. */
const LAST_FLUSH_MS = 3000;

const KINDS = {
  exception: { event: 'uncaughtException', flag: 'handleExceptions' },
  rejection: { event: 'unhandledRejection', flag: 'handleRejections' },
} as const;

type CrashLogger = Pick<LoggerBase, 'levels'> & { exitOnError: ExitOnError; write(info: Info): boolean };

/** The flushes that the process waits for before it ends: every logger with a handler has one. */
const lastFlushes = new Set<Promise<unknown>>();

/** Logs crashes of one kind, and then ends the process if the logger's `exitOnError` says so. */
export class CrashHandler<Owner extends CrashLogger = CrashLogger> {
  /** The transports given to `handle`. */
  readonly handlers = new Map<TransportLike, TransportLike>();
  /** The listener on `process`, while there is one. */
  catcher: ((error: unknown) => void) | false | undefined;

  protected constructor(
    readonly logger: Owner,
    private readonly kind: keyof typeof KINDS,
  ) {
    if (!logger) throw new TypeError(`Logger is required to handle ${kind}s`);
  }

  /** Starts to listen. The transports given here take nothing but crashes of this kind. */
  handle(...transports: Array<TransportLike | TransportLike[]>): void {
    const { event, flag } = KINDS[this.kind];
    for (const transport of transports.flat()) {
      checkTransport(transport);
      transport[flag] = true;
      this.handlers.set(transport, transport);
    }
    for (const transport of this.handlers.keys()) this.members.addForCrashes(transport as AnyTransport, this.kind);
    if (this.catcher) return;
    this.catcher = (error) => this.onCrash(error);
    process.on(event as 'uncaughtException', this.catcher);
  }

  unhandle(..._transports: TransportLike[]): void {
    if (!this.catcher) return;
    process.removeListener(KINDS[this.kind].event, this.catcher);
    this.catcher = false;
    this.members.removeForCrashes(this.kind);
  }

  /** The record for a crash. */
  getAllInfo(error?: unknown): Info {
    const read = (key: string): unknown => (error ? readSafely(Object(error), key) : undefined);
    const message = (typeof error === 'string' ? error : read('message')) || '(no error message)';
    return {
      error,
      level: nearestLevel(this.logger.levels, 'error'),
      message: `${KINDS[this.kind].event}: ${toText(message)}\n${toText(read('stack') || '  No stack trace')}`,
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

  private get members(): LoggerBase['_pipeline']['members'] {
    return (this.logger as unknown as LoggerBase)._pipeline.members;
  }

  private onCrash(error: unknown): void {
    const { logger } = this;
    const { flag } = KINDS[this.kind];
    const info = this.getAllInfo(error);
    if (!this.members.open.some((outlet) => !outlet.isHidden && outlet.transport[flag])) {
      notice(`No transport has ${flag} set, so the process goes on after this ${info.message}`);
      return;
    }
    const { message } = info;
    const whenIoRests = watchIo();
    const takenBefore = this.countTaken();
    logger.write(info);
    if (this.countTaken() === takenBefore) notice(`No transport took this ${message}`);
    const { exitOnError } = logger;
    if (typeof exitOnError === 'function' ? exitOnError(error) : exitOnError) this.exitAfter(this.deliver(whenIoRests));
  }

  private countTaken(): number {
    const counts = this.members.open.map((outlet) => outlet.stats());
    return counts.reduce((sum, { written, queued }) => sum + written + queued, 0);
  }

  /** A winston-transport may hold records until it is closed, and calls back before its I/O is done. */
  private async deliver(whenIoRests: (limitMs: number) => Promise<void>): Promise<void> {
    const { open } = this.members;
    await Promise.allSettled(open.map((outlet) => (outlet.isWinstonStream ? outlet.leave(true) : outlet.flush())));
    if (open.some((outlet) => outlet.isWinstonStream)) await whenIoRests(LAST_FLUSH_MS);
  }

  private exitAfter(delivery: Promise<void>): void {
    const deadline = new Promise<void>((resolve) => clock.after(LAST_FLUSH_MS, resolve, true));
    const flushed = Promise.race([delivery, deadline]);
    const exit = (): void => {
      lastFlushes.delete(flushed);
      // An exception in an 'exit' listener is Node's to report: nothing could be flushed after it.
      if (this.catcher) process.removeListener(KINDS[this.kind].event, this.catcher);
      if (lastFlushes.size === 0) process.exit(1);
    };
    lastFlushes.add(flushed);
    flushed.then(exit, exit);
  }
}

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

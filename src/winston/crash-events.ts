// One listener on the process for each kind of crash, however many loggers handle it, and the exit that follows.
import { processState } from '../core/exit';
import { Outlet } from '../core/outlet';
import { BackgroundChannel, GRACE_MS, hasBackgroundWork } from '../transports/foreign/background';
import { clock } from '../util/clock';

/** Some transports send only when they are closed, and others must not be closed before they have sent. */
const CLOSE_MS = 2500;

/** Logs a crash to the transports that are not in `served` yet, and adds them to it. */
export type CrashListener = (error: unknown, served: Set<object>) => { outlets: Outlet[]; exits: boolean };

class CrashEvent {
  private readonly listeners = new Set<CrashListener>();

  constructor(private readonly name: 'uncaughtException' | 'unhandledRejection') {}

  /** Returns the function that listens on the process. */
  add(listener: CrashListener): (error: unknown) => void {
    const event = this.name as 'uncaughtException';
    if (!process.listeners(event).includes(this.onCrash)) {
      // If the application has removed our listener, that counts for every logger that used it.
      this.listeners.clear();
      process.on(event, this.onCrash);
    }
    this.listeners.add(listener);
    return this.onCrash;
  }

  remove(listener: CrashListener): void {
    this.listeners.delete(listener);
    if (this.listeners.size === 0) this.stopListening();
  }

  stopListening(): void {
    process.removeListener(this.name, this.onCrash);
  }

  private readonly onCrash = (error: unknown): void => {
    const served = new Set<object>();
    const results = [...this.listeners].map((listener) => listener(error, served));
    if (results.some(({ exits }) => exits)) exitAfter(results.flatMap(({ outlets }) => outlets));
  };
}

export const crashEvents = {
  uncaughtException: new CrashEvent('uncaughtException'),
  unhandledRejection: new CrashEvent('unhandledRejection'),
};

/** How many crashes have records on their way. */
let deliveries = 0;

function exit(): never {
  // An exception in an 'exit' listener is Node's to report: nothing could be flushed after it.
  for (const event of Object.values(crashEvents)) event.stopListening();
  // A test may have replaced `process.exit`, and then goes on.
  process.exitCode = undefined;
  process.exit(1);
}

/** A winston-transport may call back before it has sent anything, so its `flush` proves nothing either. */
async function flushForeign(outlet: Outlet): Promise<void> {
  await new Promise((resolve) => outlet.drain(resolve));
  await (outlet.transport.flush as ((done: () => void) => unknown) | undefined)?.(() => {});
}

/** Ends the process when every transport is known to have finished, when the event loop is empty, or at the deadline. */
function exitAfter(ofHandlers: Outlet[]): void {
  // Loggers that handle no crashes may have records on their way too.
  const outlets = [...new Set([...ofHandlers, ...[...processState.queue].filter((each) => each instanceof Outlet)])];
  const foreign = outlets.filter(
    ({ publicChannel }) => publicChannel instanceof BackgroundChannel && publicChannel.isCustom,
  );
  const flushes = outlets.map((outlet) => (foreign.includes(outlet) ? flushForeign(outlet) : outlet.flushes.flush()));
  const closeForeign = (): void => {
    for (const outlet of foreign) if (outlet.state === 'open' && outlet.transport.close) void outlet.leave(true);
  };
  deliveries++;
  process.exitCode = 1;
  const cancelDeadline = clock.after(GRACE_MS, exit);
  if (foreign.length > 0) {
    // With the exit code set, the process ends by itself once they have closed and nothing else is left to do.
    clock.after(CLOSE_MS, closeForeign);
    if (deliveries === 1) process.once('beforeExit', closeForeign);
  }
  void Promise.allSettled(flushes).then(() => {
    if (hasBackgroundWork()) return;
    cancelDeadline();
    if (--deliveries === 0) exit();
  });
}

import { clock } from '../util/clock';
import { toError } from '../util/errors';
import { invalidOption } from '../util/options';
import { callListeners, outsideCall } from './after-call';
import type { RecordSource } from './drop-summary';
import type { ObjectChannel } from './object-channel';
import { Outlet, type OutletOwner } from './outlet';
import type { QueueOptions } from './queue-options';
import { StderrReport } from './stderr-report';
import { type AddOptions, nameOf } from './transport';

interface Emitter extends RecordSource {
  emit(event: string, ...values: unknown[]): boolean;
  listenerCount(event: string): number;
}

/** The outlets of one logger, from their arrival until the last of their records is settled. */
export class Outlets implements OutletOwner {
  /** Those that records are routed to. After `close` they stay, to count late calls. */
  current: readonly Outlet[] = [];
  /** The logger's default for their queues. */
  queue: QueueOptions = {};
  readonly stderr = new StderrReport();
  private readonly departures = new Map<Outlet, Promise<void>>();
  private room: { promise: Promise<void>; resolve(): void } | undefined = undefined;

  constructor(
    readonly logger: Emitter,
    readonly onChanged: () => void,
  ) {}

  get open(): Outlet[] {
    return this.current.filter((outlet) => outlet.state === 'open');
  }

  /** Those that the application has added. */
  get visible(): Outlet[] {
    return this.current.filter((outlet) => !outlet.isHidden);
  }

  /** Those that are current, and those that have been removed and still drain. */
  get all(): Outlet[] {
    return [...new Set([...this.current, ...this.departures.keys()])];
  }

  /** Whether some queue with `overflow: 'block'` is full. */
  get isFull(): boolean {
    for (let i = 0; i < this.current.length; i++) if (this.current[i].isFull) return true;
    return false;
  }

  find(transport: object): Outlet | undefined {
    return this.open.find((outlet) => outlet.transport === transport);
  }

  /** A transport that is here already, or is still draining, keeps its outlet and so its order and counts. */
  add(publicChannel: ObjectChannel, options: AddOptions): Outlet {
    const live = this.all.filter((each) => each.state !== 'closed');
    const known = live.find((each) => each.publicChannel === publicChannel);
    const outlet = known ?? new Outlet(publicChannel, this, nameOf(publicChannel.transport));
    if (known?.state !== 'open') outlet.id = unusedId(outlet, this.open);
    this.departures.delete(outlet);
    this.current = this.find(publicChannel.transport) ? this.open : [...this.open, outlet];
    outlet.open(options);
    this.onChanged();
    return outlet;
  }

  remove(leaving: readonly Outlet[]): void {
    this.current = this.current.filter((outlet) => !leaving.includes(outlet));
    this.onChanged();
    for (const outlet of leaving) this.dismiss(outlet, false);
  }

  async flush(name: string | undefined): Promise<void> {
    const { all } = this;
    const chosen = all.filter((outlet) => name === undefined || outlet.name === name || outlet.id === name);
    if (name !== undefined && chosen.length === 0) {
      throw invalidOption('flush', 'name', name, `one of [${all.map((outlet) => outlet.id).join(', ')}]`);
    }
    for (const result of await Promise.allSettled(chosen.map((outlet) => outlet.flushes.flush()))) {
      if (result.status === 'rejected') throw result.reason;
    }
  }

  /**
   * Drains and closes every transport, after ending it if `end` is set. Past `timeout` the rest count as failed.
   * `outageTimeout` is how long a server that is down is waited for, if not the transport's default.
   * From inside a log call it starts when that has ended, so that every transport still gets the record.
   */
  close(end: boolean, timeout = Infinity, outageTimeout?: number): Promise<void> {
    const { open } = this;
    return new Promise((resolve) => {
      const giveUp = (): void => {
        const error = new Error(`shutdown timed out after ${timeout} ms`);
        for (const outlet of this.departures.keys()) outlet.abandon(error);
        this.departures.clear();
        resolve();
      };
      outsideCall(() => {
        for (const outlet of open) this.dismiss(outlet, end);
        const leaving = [...this.departures.keys()];
        if (outageTimeout !== undefined)
          for (const { publicChannel } of leaving) publicChannel.builtIn?.channel.beginShutdown(outageTimeout);
        const cancel = timeout === Infinity ? undefined : clock.after(timeout, giveUp, true);
        void Promise.all(this.departures.values()).then(() => resolve(cancel?.()));
      });
    });
  }

  /** Resolves, just after the logger's 'drain', when no queue is full. */
  whenRoom(): Promise<void> {
    if (!this.room) {
      let resolve!: () => void;
      const promise = new Promise<void>((settle) => {
        resolve = settle;
      });
      // Not through `emitAfterCall`, since what is logged on 'drain' is the application's ordinary work.
      this.room = { promise: promise.then(() => this.emit('drain')), resolve };
    }
    const { promise } = this.room;
    // A full queue does not wait out its `flushInterval`.
    for (const outlet of this.current) if (outlet.isFull) outlet.queue.release();
    return promise;
  }

  onRoom(): void {
    if (this.room === undefined || this.isFull) return;
    this.room.resolve();
    this.room = undefined;
  }

  emitAfterCall(event: string, ...values: unknown[]): boolean {
    if (this.logger.listenerCount(event) === 0) return false;
    callListeners(() => this.emit(event, ...values));
    return true;
  }

  private emit(event: string, ...values: unknown[]): void {
    try {
      this.logger.emit(event, ...values);
    } catch (thrown) {
      this.stderr.add(`a '${event}' listener threw: ${toError(thrown).message}`);
    }
  }

  private dismiss(outlet: Outlet, end: boolean): void {
    if (outlet.state !== 'open') return;
    const departure: Promise<void> = outlet.leave(end).then(() => {
      if (this.departures.get(outlet) === departure) this.departures.delete(outlet);
    });
    this.departures.set(outlet, departure);
  }
}

/** The outlet's id if that is free, or else its name and a number: `file`, `file-2`. */
function unusedId(outlet: Outlet, others: Outlet[]): string {
  let { id } = outlet;
  for (let n = 2; others.some((other) => other.id === id); n++) id = `${outlet.name}-${n}`;
  return id;
}

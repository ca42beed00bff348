import type { MessagePort, Worker } from 'node:worker_threads';
import { markFinished, markUnfinished, processState } from '../../core/exit';
import { clock } from '../../util/clock';
import { toError } from '../../util/errors';
import { hasStackRoom } from '../../util/stack-room';
import { type Batch, type Outcome, pause } from '../batch';
import { FileChannel, NO_LINES } from './channel';
import { releaseClaimsOf } from './claims';
import { laterFlags } from './flags';
import { newOwner } from './owner';
import { Ring } from './ring';
import { type Report, reviveError, sendBatch, sendCommand, type ThreadData } from './thread-protocol';

/** With less room than this, the next batch might have to wait. */
const ROOM_FOR_A_BATCH = 256 * 1024;
/** At exit, a thread that has finished no batch for this long is given up. */
const EXIT_TIMEOUT_MS = 30_000;

const threads = (): typeof import('node:worker_threads') => require('node:worker_threads');

interface Thread {
  worker: Worker;
  owner: string;
  ring: Ring;
  port: MessagePort;
  /** Lines that were sent and have not been reported on. */
  pending: number;
  ended: Promise<void>;
}

/** Hands lines to a writer thread through a ring. When that is full, the channel is not ready, and `send` waits. */
export class ThreadFileChannel extends FileChannel {
  private thread: Thread | undefined;
  /** A thread that was told to close. The next one must not start before it has finished its lines. */
  private closing: Thread | undefined;
  private hasOpened = false;
  private readonly exitWork = { onExit: (): void => this.flush() };
  private readonly releaseWork = { onExit: (): void => this.releaseClaims() };

  override get isReady(): boolean {
    if (!this.hasRoom) this.hasRoom = !this.thread || this.thread.ring.free >= ROOM_FOR_A_BATCH;
    return this.hasRoom && !this.isBusy;
  }

  override get canBlock(): boolean {
    return !this.isBusy;
  }

  open(): void {
    const error = this.sendToThread(NO_LINES, clock.now());
    if (error) this.announce(['error', error]);
  }

  reopen(): void {
    this.flush();
    if (this.thread) sendCommand(this.thread.ring, 'reopen', 0);
    this.open();
  }

  async close(): Promise<void> {
    this.flush();
    const { thread } = this;
    if (!thread) return this.closing?.ended;
    this.thread = undefined;
    this.closing = thread;
    sendCommand(thread.ring, 'close', clock.now());
    thread.worker.ref();
    await thread.ended;
  }

  override flush(): void {
    super.flush();
    // A long burst keeps the event loop from reading the port, and reports must not pile up.
    if (this.thread && !this.isBusy) this.readReports(this.thread);
    // Waiting by the event loop would have 'beforeExit' emitted again, and a listener that logs would run again.
    if (!processState.isEnding || this.isBusy) return;
    this.waitFor(this.thread ?? this.closing);
    if (processState.isExiting) this.releaseClaims();
  }

  protected write(batch: Batch): Outcome | undefined {
    const error = this.sendToThread(batch, this.timeOfBatch);
    return error && { written: 0, error };
  }

  private sendToThread(batch: Batch, time: number): Error | undefined {
    // An overflow further on would leave half a thread, or half a frame in the ring. The lines wait for another try.
    if (!hasStackRoom()) return new RangeError('too little is left of the call stack');
    const neighbours = this.newNeighbours(!this.thread);
    try {
      this.thread ??= this.start();
    } catch (thrown) {
      return toError(thrown);
    }
    const { thread } = this;
    if (neighbours) {
      thread.port.postMessage(neighbours);
      sendCommand(thread.ring, 'readNeighbours', time);
    }
    if (batch.count > 0 && thread.pending === 0) {
      thread.port.ref();
      markUnfinished('channel', this.exitWork);
    }
    // If the thread is gone, its 'exit' settles these lines with the others.
    thread.pending += batch.count;
    sendBatch(thread.ring, batch, time);
    this.hasRoom = thread.ring.free >= ROOM_FOR_A_BATCH;
    return undefined;
  }

  private start(): Thread {
    this.waitFor(this.closing);
    const { port1: port, port2 } = new (threads().MessageChannel)();
    const ring = new Ring();
    const settings = this.hasOpened ? { ...this.settings, flags: laterFlags(this.settings.flags) } : this.settings;
    const owner = newOwner();
    const workerData: ThreadData = { settings, owner, memory: ring.memory, port: port2 };

    // No flags and no NODE_OPTIONS: the application's preloads have no business in this thread.
    const env = { ...process.env, NODE_OPTIONS: '' };
    const worker = new (threads().Worker)(BUILD.writerThread, {
      eval: true,
      workerData,
      transferList: [port2],
      execArgv: [],
      env,
    });
    // No Error is made in advance: its stack would keep the logger alive for as long as the thread runs.
    let cause: Error | undefined;
    const ended = new Promise<void>((resolve) => {
      worker.on('exit', () => resolve(this.onThreadEnd(thread, cause ?? new Error('the writer thread has ended'))));
      worker.on('error', (error) => {
        cause = toError(error);
      });
    });
    const thread: Thread = { worker, owner, ring, port, pending: 0, ended };
    port.on('message', (report: Report) => this.onReport(thread, report)).unref();
    worker.unref();
    if (settings.rotates) markUnfinished('cleanup', this.releaseWork);
    return thread;
  }

  /** A thread gets no chance to clean up when the process exits. */
  private releaseClaims(): void {
    const thread = this.thread ?? this.closing;
    if (thread && this.settings.rotates) releaseClaimsOf(thread.owner, this.settings.folder);
  }

  private readReports(thread: Thread): void {
    const { receiveMessageOnPort } = threads();
    for (let next = receiveMessageOnPort(thread.port); next; next = receiveMessageOnPort(thread.port)) {
      this.onReport(thread, next.message);
    }
  }

  /** Stops this thread until the other has written all that it was sent. */
  private waitFor(thread: Thread | undefined): void {
    for (let waited = 0; thread?.pending && waited < EXIT_TIMEOUT_MS && thread.ring.mayHaveReader(waited); ) {
      const { pending } = thread;
      pause(1);
      this.readReports(thread);
      waited = thread.pending === pending ? waited + 1 : 0;
    }
  }

  private onReport(thread: Thread, report: Report): void {
    if (report[0] !== 'batch') {
      this.hasOpened ||= report[0] === 'open';
      this.announce(report[0] === 'error' ? ['error', reviveError(report[1])] : report);
      return;
    }
    const [, count, written, fields] = report;
    const error = fields && reviveError(fields);
    thread.pending -= count;
    if (thread.pending === 0) {
      thread.port.unref();
      markFinished('channel', this.exitWork);
    }
    if (error && written === count) this.announce(['error', error]);
    this.settle(count, { written, error });
    if (this.isReady) this.wake();
  }

  private onThreadEnd(thread: Thread, cause: Error): void {
    this.readReports(thread);
    if (this.thread === thread) this.thread = undefined;
    if (this.closing === thread) this.closing = undefined;
    if (thread.pending > 0) this.onReport(thread, ['batch', thread.pending, 0, { message: cause.message }]);
    if (!this.thread && !this.closing) markFinished('cleanup', this.releaseWork);
    thread.port.close();
  }
}

import type { Worker } from 'node:worker_threads';
import type { Answer, Task, WorkerSetup } from './protocol';

/** Enough that the worker does not run dry while the main thread scans a range of its own. */
const MOST_TASKS = 3;
/** Where tallies fill up within so few bytes, nearly every record is a group, and sending them costs more than scanning. */
const FEWEST_BYTES_PER_HANDOVER = 8 * 1024 * 1024;

/** A worker thread, as the main thread sees it. It keeps the process alive only while it owes an answer to a task. */
export class ScanWorker {
  private readonly thread: Worker;
  private readonly waiting: Array<{ resolve(answer: Answer): void; reject(error: Error): void }> = [];
  private failure: Error | undefined;
  private bytesSinceHandover = 0;
  private isWorthwhile = true;
  /** A thread that cannot start never becomes ready, and so the others do its share. */
  isReady = false;

  /** Throws where threads are not allowed. */
  constructor(setup: WorkerSetup) {
    const threads: typeof import('node:worker_threads') = require('node:worker_threads');
    const { workerCode }: typeof import('./worker-code') = require('./worker-code');
    this.thread = new threads.Worker(workerCode, {
      eval: true,
      workerData: setup,
      // No flags and no NODE_OPTIONS: the application's preloads have no business in this thread.
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: '' },
      resourceLimits: { maxYoungGenerationSizeMb: 12 },
    });
    this.thread.on('message', (answer: Answer) => {
      this.waiting.shift()?.resolve(answer);
      if (this.waiting.length === 0) this.thread.unref();
    });
    this.thread.on('error', (error) => this.fail(error));
    this.thread.on('exit', () => this.fail(new Error('a thread of the scan has ended')));
    const markReady = (): void => {
      this.isReady = true;
    };
    this.ask('collect').then(markReady, () => {});
    this.thread.unref();
  }

  get hasRoom(): boolean {
    return this.isReady && this.isWorthwhile && this.waiting.length < MOST_TASKS;
  }

  async ask(task: Task): Promise<Answer> {
    if (this.failure) throw this.failure;
    this.thread.ref();
    this.thread.postMessage(task);
    const answer = await new Promise<Answer>((resolve, reject) => this.waiting.push({ resolve, reject }));
    if (task === 'collect') return answer;
    this.bytesSinceHandover += task.end - task.start;
    if (answer.parts) {
      this.isWorthwhile &&= this.bytesSinceHandover >= FEWEST_BYTES_PER_HANDOVER;
      this.bytesSinceHandover = 0;
    }
    return answer;
  }

  close(): void {
    void this.thread.terminate();
  }

  private fail(error: Error): void {
    this.failure ??= error;
    for (const { reject } of this.waiting.splice(0)) reject(this.failure);
  }
}

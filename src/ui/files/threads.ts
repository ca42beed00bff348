// The threads that scan segments. They run the command's own file, and stay, so that a later search finds them warm.
import { availableParallelism, getPriority, setPriority } from 'node:os';
import { parentPort, Worker } from 'node:worker_threads';
import type { Filter } from '../logs';
import { type Remarks, type SegmentResult, SegmentScanner, type SegmentTask } from './segment-scanner';

/** Each costs some 25 MB. */
const MOST_THREADS = 4;
/** The main thread scans less than this in about the time that a thread takes to start. */
const BYTES_FOR_THREADS = 16_000_000;
/** Enough that a thread does not run dry while the main thread answers the page. */
const TASKS_EACH = 4;

export interface Scanned extends Remarks {
  result: SegmentResult;
}

/** A filter is sent only when it is not that of the thread's last task. */
type Request = { task: SegmentTask; filter?: Filter };

/** The program of a thread. It answers each request in turn, and says `null` once to show that it runs. */
export function serveScans(): void {
  // The browser needs the cores too. Only on Linux is a priority the thread's own.
  if (process.platform === 'linux') setPriority(Math.min(getPriority() + 5, 19));
  let scanner: SegmentScanner;
  parentPort!.on('message', ({ task, filter }: Request) => {
    if (filter) scanner = new SegmentScanner(filter);
    parentPort!.postMessage({ result: scanner.scan(task), ...scanner.remarks() } satisfies Scanned);
  });
  parentPort!.postMessage(null);
}

class ScanThread {
  state: 'starting' | 'ready' | 'ended' = 'starting';
  readonly waiting: Array<(answer: Scanned | undefined) => void> = [];
  private readonly worker: Worker;
  private filter: Filter | undefined;

  constructor(program: string) {
    this.worker = new Worker(program, {
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: '', MILLRACE_UI_THREAD: '1' },
      resourceLimits: { maxYoungGenerationSizeMb: 8 },
    });
    this.worker.on('message', (answer: Scanned | null) => {
      if (answer) this.waiting.shift()!(answer);
      else this.state = 'ready';
    });
    // The main thread takes over its tasks, and so reports the error if it lies with a file.
    this.worker.on('error', () => {});
    this.worker.on('exit', () => {
      this.state = 'ended';
      for (const resolve of this.waiting.splice(0)) resolve(undefined);
    });
    this.worker.unref();
  }

  scan(task: SegmentTask, filter: Filter): Promise<Scanned | undefined> {
    this.worker.postMessage({ task, filter: filter === this.filter ? undefined : filter } satisfies Request);
    this.filter = filter;
    return new Promise((resolve) => this.waiting.push(resolve));
  }
}

export class ScanThreads {
  private threads: ScanThread[] | undefined;

  /** `program` calls `serveScans` where MILLRACE_UI_THREAD is set. Without one there are no threads. */
  constructor(private readonly program?: string) {}

  /** How many tasks should be under way at a time. */
  get capacity(): number {
    return Math.max(1, TASKS_EACH * this.ready().length);
  }

  /** Starts them, if logs of this size are worth it. */
  startFor(bytes: number): void {
    if (this.threads || bytes < BYTES_FOR_THREADS || !this.program) return;
    this.threads = [];
    try {
      const count = Math.min(availableParallelism(), MOST_THREADS);
      while (this.threads.length < count) this.threads.push(new ScanThread(this.program));
    } catch {
      // Node's permission model, or a limit of the system, forbids threads. The main thread can do it all.
    }
  }

  /** Undefined if no thread could do it. */
  async scan(task: SegmentTask, filter: Filter): Promise<Scanned | undefined> {
    const [idlest] = this.ready().sort((a, b) => a.waiting.length - b.waiting.length);
    return idlest?.scan(task, filter);
  }

  private ready(): ScanThread[] {
    return this.threads?.filter(({ state }) => state === 'ready') ?? [];
  }
}

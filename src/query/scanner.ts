// One query's scan, as the code that reads files sees it. Large plain files are shared out among threads.
import { fstatSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Tally } from './aggregate/tally';
import { hasConditions } from './filter/matcher';
import type { Batches, Entry } from './parse/entry';
import type { Query } from './query';
import { Report } from './report';
import { addingTo, BlockScanner, type MatchVisitor, type Shortcut } from './scan/block-scanner';
import type { Answer } from './scan/protocol';
import { type Excerpts, excerptRange, MOST_RANGE_GROWTH, RANGE_SIZE, type Range, tallyRange } from './scan/range';
import { ScanWorker } from './scan/scan-worker';
import { splitAtRecords } from './sources/ranges';

const MIB = 1024 * 1024;
/** A thread takes about as long to start and warm up as it takes to scan this much. */
const BYTES_PER_THREAD = 24 * MIB;
/** Each costs some 20 MB, and few disks keep more of them busy. */
const MOST_THREADS = 8;
/** A search that has gone this far is not one that ends at once, with its first few matches. */
const BYTES_BEFORE_THREADS = 4 * MIB;
/** With fewer, threads would stand idle for much of a file, while one of them finishes the last. */
const FEWEST_GROWN_RANGES = 32;
/** Files whose matches are found ahead of their reader at one time. Each may hold some megabytes of them. */
const MOST_READ_AHEAD = 2;
/** The bytes of matches that are parsed into one batch. */
const BATCH_SIZE = 64 * 1024;

export interface ScanOptions {
  /** Whether lines that are not records are given along with the matches. */
  keepsStrays?: boolean;
  /** With these, matches are added to them and not given. They are complete after `collect`. */
  tallies?: Tally[];
  shortcut?: Shortcut;
  /** The bytes that a thread is given at a time. */
  rangeSize?: number;
}

/** A range that has been given to a thread. */
interface Job {
  isDone: boolean;
  excerpts: Promise<Excerpts | undefined>;
}

export class Scanner {
  private readonly blocks: BlockScanner;
  private readonly tallies: Tally[];
  private readonly addToTallies: MatchVisitor;
  /** Parses the matches that threads have found. What it could warn of, they have reported. */
  private excerptParser: BlockScanner | undefined;
  private workers: ScanWorker[] | undefined;
  private sharedFiles = 0;
  private readonly rangeSize: number;

  constructor(
    private readonly query: Query,
    readonly report: Report,
    private readonly options: ScanOptions = {},
  ) {
    this.tallies = options.tallies ?? [];
    this.rangeSize = options.rangeSize ?? RANGE_SIZE;
    this.addToTallies = addingTo(this.tallies);
    this.blocks = new BlockScanner(query, report, options.keepsStrays ?? false, this.tallies);
  }

  /** The matches in a block of whole records. It is UTF-8, lies at `offset` in `source`, and may be overwritten afterwards. */
  scan(block: Buffer, source: string, offset = 0): Entry[] {
    if (this.tallies.length === 0) return this.blocks.entries(block, source, offset, this.options.shortcut);
    this.blocks.visit(block, source, offset, this.addToTallies);
    this.trim();
    return [];
  }

  /** The matches in a part of a plain file, found by threads. Undefined if the caller should read it and call `scan`. */
  scanFile(part: Range, order: Query['order']): Batches | undefined {
    const isTallying = this.tallies.length > 0;
    const mayUseThreads = this.report.bytesToRead >= 2 * BYTES_PER_THREAD;
    const isSelective = mayUseThreads && hasConditions(this.query) && !this.options.keepsStrays;
    const isLarge = part.end - part.start >= 4 * this.rangeSize;
    if (!isLarge || !(isTallying || (isSelective && this.sharedFiles < MOST_READ_AHEAD))) return undefined;
    this.sharedFiles++;
    return this.share(part, order);
  }

  /** Brings the tallies up to date with what the workers have added. It may be called during the scan. */
  async collect(): Promise<void> {
    const ready = this.workers?.filter(({ isReady }) => isReady) ?? [];
    await Promise.all(ready.map(async (worker) => this.take(await worker.ask('collect'), '')));
  }

  /** Ends the workers. */
  close(): void {
    for (const worker of this.workers ?? []) worker.close();
    this.workers = [];
  }

  /** Keeps the workers supplied with ranges, scans the others itself, and gives the results in the file's order. */
  private async *share(part: Range, order: Query['order']): Batches {
    const { fd, path, start, end } = part;
    const jobs: Job[] = [];
    const mostGrowth = this.tallies.length > 0 ? MOST_RANGE_GROWTH : 1;
    const growth = Math.min(
      mostGrowth,
      Math.max(1, Math.floor((end - start) / (FEWEST_GROWN_RANGES * this.rangeSize))),
    );
    try {
      for (const [from, to] of splitAtRecords(fd, start, end, growth * this.rangeSize, order === 'desc')) {
        jobs.push(await this.assign({ fd, path, start: from, end: to }));
        const mostJobs = 8 * (1 + (this.workers?.length ?? 0));
        while (jobs[0]?.isDone || jobs.length > mostJobs)
          yield* this.batchesOf(await jobs.shift()!.excerpts, path, order);
      }
      while (jobs.length > 0) yield* this.batchesOf(await jobs.shift()!.excerpts, path, order);
      if (fstatSync(fd).size < end) this.report.warn(`${path} was truncated while it was being read`);
    } finally {
      this.sharedFiles--;
      // The caller closes the descriptor next, and its number may then come to mean another file.
      await Promise.allSettled(jobs.map(({ excerpts }) => excerpts));
    }
  }

  private async assign(range: Range): Promise<Job> {
    const { report, blocks, tallies } = this;
    this.startWorkers();
    const findWorker = (): ScanWorker | undefined => this.workers?.find(({ hasRoom }) => hasRoom);
    // The answers of workers arrive only between turns of the event loop.
    if (!findWorker()) await nextTurn();
    report.bytesRead += range.end - range.start;
    const worker = findWorker();
    if (worker) {
      const job: Job = { isDone: false, excerpts: worker.ask(range).then((answer) => this.take(answer, range.path)) };
      const markDone = (): void => {
        job.isDone = true;
      };
      job.excerpts.then(markDone, markDone);
      return job;
    }
    if (tallies.length === 0) return { isDone: true, excerpts: Promise.resolve(excerptRange(range, blocks, report)) };
    tallyRange(range, blocks, report, tallies);
    this.trim();
    return { isDone: true, excerpts: Promise.resolve(undefined) };
  }

  private startWorkers(): void {
    const { report, query, tallies } = this;
    if (this.workers || (tallies.length === 0 && report.bytesRead < BYTES_BEFORE_THREADS)) return;
    const { availableParallelism }: typeof import('node:os') = require('node:os');
    const worthwhile = Math.floor((report.bytesToRead - report.bytesRead) / BYTES_PER_THREAD);
    const count = Math.min(availableParallelism(), MOST_THREADS, worthwhile) - 1;
    if (count < 1) return;
    this.workers = [];
    try {
      const setup = { query, plans: tallies.map(({ plan }) => plan) };
      while (this.workers.length < count) this.workers.push(new ScanWorker(setup));
    } catch {
      // Node's permission model, or a limit of the system, forbids threads. The main thread can do it all.
    }
  }

  private take({ warnings, strayCount, findings, parts, excerpts }: Answer, path: string): Excerpts | undefined {
    for (const [message, topic] of warnings) this.report.warn(message, topic);
    if (strayCount > 0) this.report.countStray(path, strayCount);
    if (findings) this.blocks.selector.census.merge(findings);
    for (const [i, part] of parts?.entries() ?? []) this.tallies[i].merge(part);
    this.trim();
    return excerpts;
  }

  private trim(): void {
    for (const tally of this.tallies) tally.trim();
  }

  /** Gives at least one batch, so that the caller gets its chance to stop. */
  private *batchesOf(excerpts: Excerpts | undefined, path: string, order: Query['order']): Generator<Entry[]> {
    const { bytes = new Uint8Array(), runs = [] } = excerpts ?? {};
    const blocks: Array<{ block: Buffer; offset: number }> = [];
    for (let i = 0, at = 0; i < runs.length; at += runs[i + 1], i += 2) {
      blocks.push({ block: Buffer.from(bytes.buffer, at, runs[i + 1]), offset: runs[i] });
    }
    let batch: Entry[] = [];
    let size = 0;
    for (const { block, offset } of order === 'asc' ? blocks : blocks.reverse()) {
      this.excerptParser ??= new BlockScanner(this.query, new Report(() => {}), false);
      const entries = this.excerptParser.entries(block, path, offset, this.options.shortcut);
      for (const entry of order === 'asc' ? entries : entries.reverse()) batch.push(entry);
      size += block.length;
      if (size < BATCH_SIZE) continue;
      yield batch;
      batch = [];
      size = 0;
    }
    yield batch;
  }
}

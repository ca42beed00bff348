import { clock } from '../../util/clock';
import type { Batches } from '../parse/entry';
import { closeAll, type LogFile } from './log-file';
import { merge, oldestFirst, page } from './merge';
import { named, Reader } from './read';
import { openLogs } from './snapshot';
import type { BlockScanner, FileSource, Paging, Warn } from './source';
import { Tail } from './tail';

/** Files are polled, since change events do not cross network and container mounts. Quiet logs are polled less often. */
const BUSY_POLL_MS = 100;
const QUIET_POLL_MS = 500;
/** With very many logs, the pause grows so that looking takes about a hundredth of the time, up to this. */
const SLOWEST_POLL_MS = 2000;

const IN_ORDER: Paging = { order: 'asc', start: 0, limit: Infinity };

/** What one log held when following began. */
interface Past {
  source: FileSource;
  files: LogFile[];
  /** Where in the newest file its tail takes over. */
  end: number;
}

/**
 * The matches that logs hold, and then those that are written to them. `limit` keeps only the newest so many of the
 * former. The line between the two is drawn by the constructor, which opens the files.
 */
export class Follower {
  private readonly tails = new Map<string, Tail>();
  private readonly pasts: Past[];
  private readonly reader: Reader;
  private isStopped = false;
  private wake: (() => void) | undefined;
  private readonly warn: Warn = (message) => this.scanner.report.warn(message);

  constructor(
    /** Asked again and again, so that logs which appear later are followed too. */
    private readonly findSources: () => FileSource[],
    private readonly paging: Paging,
    private readonly scanner: BlockScanner,
    /** Whether the past is only each log's newest file. */
    skipsRotated = false,
  ) {
    const sources = findSources();
    this.reader = new Reader(scanner, IN_ORDER, sources.length);
    this.pasts = openLogs(sources).map((files, i) => ({ source: sources[i], files, end: 0 }));
    try {
      for (const past of this.pasts) {
        past.end = this.startTail(past.source, past.files).position;
        if (skipsRotated) closeAll(past.files.splice(0, past.files.length - 1));
      }
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  /** Ends only with `stop`, or when the loop over it is left. */
  async *batches(): Batches {
    const start = this.paging.limit === Infinity ? this.paging.start : 0;
    try {
      for await (const batch of page(this.pastAndFuture(), { start, limit: Infinity })) {
        if (this.isStopped) return;
        yield batch;
      }
    } catch (error) {
      // Stopping closes the files under a read that is going on.
      if (!this.isStopped) throw error;
    } finally {
      this.stop();
    }
  }

  stop(): void {
    this.isStopped = true;
    this.wake?.();
    for (const { files } of this.pasts.splice(0)) closeAll(files);
    for (const tail of this.tails.values()) tail.close();
  }

  private startTail(source: FileSource, files?: LogFile[]): Tail {
    const tail = new Tail(source, this.reader, this.warn, files);
    this.tails.set(source.name, tail);
    return tail;
  }

  private async *pastAndFuture(): Batches {
    yield* this.past();
    for (const { files } of this.pasts.splice(0)) closeAll(files.slice(0, -1));
    for (let lastNews = clock.monotonic(); !this.isStopped; ) {
      const began = clock.monotonic();
      const news = this.news();
      const cost = clock.monotonic() - began;
      if (news.length > 0) {
        yield* merge(news, 'asc');
        lastNews = clock.monotonic();
        // There is no end at which to sum up.
        this.scanner.report.finish();
      }
      const quietFor = clock.monotonic() - lastNews;
      const wanted = Math.max(Math.min(quietFor / 4, QUIET_POLL_MS), Math.min(cost * 100, quietFor));
      await this.pause(Math.min(Math.max(wanted, BUSY_POLL_MS), SLOWEST_POLL_MS));
    }
  }

  private async *past(): Batches {
    const order = this.paging.limit === Infinity ? 'asc' : 'desc';
    const reader = new Reader(this.scanner, { ...this.paging, order }, this.pasts.length);
    const logs = this.pasts.map(({ source, files, end }) => named(reader.readLog(source, files, end), source.name));
    if (order === 'asc') return yield* merge(logs, order, this.warn);
    yield* oldestFirst(page(merge(logs, order, this.warn), this.paging), this.warn);
  }

  /** The new entries of each log that may have some. */
  private news(): Batches[] {
    const news: Batches[] = [];
    for (const [name, tail] of this.tails) if (tail.isFinished) this.tails.delete(name);
    const unseen = new Map(this.tails);
    for (const source of this.findSources()) {
      unseen.delete(source.name);
      const batches = (this.tails.get(source.name) ?? this.startTail(source)).poll();
      if (batches) news.push(named(batches, source.name));
    }
    for (const [name, tail] of unseen) {
      const batches = tail.linger();
      // Its file may have been renamed to a log that is followed too.
      if (batches && [...this.tails.values()].some((other) => other.sharesFileWith(tail))) tail.close();
      else if (batches) news.push(named(batches, name));
    }
    return news;
  }

  private pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      if (this.isStopped) return resolve();
      const cancel = clock.after(ms, resolve, true);
      this.wake = () => {
        cancel();
        resolve();
      };
    });
  }
}

import { clock } from '../../util/clock';
import type { Batches } from '../parse/entry';
import type { Query } from '../query';
import type { Scanner } from '../scanner';
import { closeAll, type LogFile, openTogether } from './log-file';
import { collect, merge, page } from './merge';
import { readFiles } from './read';
import type { FileSource } from './search';
import { Tail } from './tail';

/** Files are polled, since change events do not cross network and container mounts. */
const POLL_MS = 100;

/** What one log held when following began. */
interface Past {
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
  private readonly pasts: Past[] = [];
  private isStopped = false;
  private wake: (() => void) | undefined;

  constructor(
    /** Asked again and again, so that logs which appear later are followed too. */
    private readonly findSources: () => FileSource[],
    private readonly query: Query,
    private readonly scanner: Scanner,
    /** Whether the past is only each log's newest file. */
    skipsRotated = false,
  ) {
    try {
      for (const source of findSources()) {
        const files = openTogether(skipsRotated ? () => source.paths().slice(-1) : source.paths);
        const tail = new Tail(source, scanner, files.at(-1));
        this.pasts.push({ files, end: tail.position });
        this.tails.set(source.name, tail);
      }
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  /** Ends only with `stop`, or when the loop over it is left. */
  async *batches(): Batches {
    const { start, limit } = this.query;
    try {
      for await (const batch of page(this.pastAndFuture(), {
        start: limit === Infinity ? start : 0,
        limit: Infinity,
      })) {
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

  private async *pastAndFuture(): Batches {
    yield* this.past();
    for (const { files } of this.pasts.splice(0)) closeAll(files.slice(0, -1));
    while (!this.isStopped) {
      yield* this.news();
      await this.pause();
    }
  }

  private async *past(): Batches {
    const query: Query = { ...this.query, order: this.query.limit === Infinity ? 'asc' : 'desc' };
    const logs = this.pasts.map(({ files, end }) => readFiles(files, this.scanner, query, end));
    if (query.order === 'asc') yield* merge(logs, 'asc');
    else yield (await collect(page(merge(logs, 'desc'), query))).reverse();
  }

  private async *news(): Batches {
    const { tails } = this;
    const sources = new Map(this.findSources().map((source) => [source.name, source]));
    for (const [name, source] of sources) if (!tails.has(name)) tails.set(name, new Tail(source, this.scanner));
    yield* merge(
      [...tails.values()].map((tail) => tail.catchUp()),
      'asc',
    );
    for (const [name, tail] of tails) {
      if (sources.has(name)) continue;
      tail.close();
      tails.delete(name);
    }
  }

  private pause(): Promise<void> {
    return new Promise((resolve) => {
      if (this.isStopped) return resolve();
      const cancel = clock.after(POLL_MS, resolve, true);
      this.wake = () => {
        cancel();
        resolve();
      };
    });
  }
}

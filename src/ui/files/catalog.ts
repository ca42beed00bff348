// The files of all logs that the explorer was started with. No request can add to them.
import { closeAll } from '../../query/sources/log-file';
import { openLogs } from '../../query/sources/snapshot';
import type { FileSource, StreamSource, Warn } from '../../query/sources/source';
import type { PipeState } from '../protocol';
import { type DiskFile, diskFileOf } from './disk-files';
import { Pipe } from './pipe';
import type { SegmentedFile } from './segments';

export class Catalog {
  private pipes: Pipe[] = [];
  /** By device and inode, so that a file that rotation renames keeps what is known of it. */
  private onDisk = new Map<string, DiskFile>();
  private truncations = 0;
  private latest: SegmentedFile[][] | undefined;

  constructor(
    /** Undefined if there are only pipes. */
    private readonly findSources: (() => FileSource[]) | undefined,
    private readonly warn: Warn,
  ) {}

  /** Each becomes a log, of which the newest `mostBytes` are kept. */
  readPipes(streams: StreamSource[], mostBytes?: number): void {
    this.pipes = streams.map((stream, i) => new Pipe(stream, `pipe${i}`, this.warn, mostBytes));
    this.latest = undefined;
  }

  /** The files of each log as they are now, oldest first. */
  list(): SegmentedFile[][] {
    const logs = openLogs(this.findSources?.() ?? []);
    const untaken = new Set(logs.flat());
    const before = this.onDisk;
    const now = new Map<string, DiskFile>();
    try {
      const files = logs.map((log) =>
        log.map((file) => {
          // Some file systems give every file the inode 0, and two logs may be hard links to one file.
          let key = `${file.stats.dev.toString(36)}_${file.stats.ino.toString(36)}`;
          if (now.has(key)) key += `_${now.size}`;
          const known = before.get(key);
          if (known?.continueWith(file)) now.set(key, known);
          else {
            // The ids of a truncated file's records must not lead to the records that took their places.
            const idKey = known?.isSeekable && known.sizeOnDisk > 0 ? `${key}_t${++this.truncations}` : known?.key;
            now.set(key, diskFileOf(idKey ?? key, file, this.warn));
          }
          untaken.delete(file);
          return now.get(key)!;
        }),
      );
      this.latest = [...files, ...this.pipes.map((pipe) => pipe.files())];
      return this.latest;
    } finally {
      closeAll([...untaken]);
      for (const [key, file] of before) if (now.get(key) !== file) file.close();
      this.onDisk = now;
    }
  }

  fileWithKey(key: string): SegmentedFile | undefined {
    return (this.latest ?? this.list()).flat().find((file) => file.key === key);
  }

  closePipes(): void {
    for (const pipe of this.pipes) pipe.close();
  }

  /** Whether a later `list` can have nothing new. */
  hasEnded(): boolean {
    return !this.findSources && this.pipes.every(({ state }) => state.hasEnded);
  }

  pipeState(): PipeState | undefined {
    const states = this.pipes.map(({ state }) => state);
    if (states.length === 0) return undefined;
    return {
      hasEnded: states.every(({ hasEnded }) => hasEnded),
      bytesKept: states.reduce((sum, { bytesKept }) => sum + bytesKept, 0),
      bytesDropped: states.reduce((sum, { bytesDropped }) => sum + bytesDropped, 0),
    };
  }
}

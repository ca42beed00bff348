import type { Batches, Entry } from '../parse/entry';
import type { Scanner } from '../scanner';
import { encodingOf, LineJoiner } from './lines';
import { closeAll, type LogFile, openTogether } from './log-file';
import { IN_ORDER, readFile } from './read';
import type { FileSource } from './search';

const startsWith = (bytes: Buffer, start: Buffer): boolean => bytes.subarray(0, start.length).equals(start);

/** Keeps a place in one log while its files are renamed, gzipped, removed or truncated. */
export class Tail {
  /** How much of `file` has been read. */
  position = 0;
  private file: LogFile | undefined;
  private head: Buffer = Buffer.alloc(0);
  private joiner: LineJoiner | undefined;

  /** Starts after the last finished line of `file`, which it takes over, or else at the very start of the log. */
  constructor(
    private readonly source: FileSource,
    private readonly scanner: Scanner,
    file?: LogFile,
  ) {
    if (!file) return;
    this.file = file;
    this.head = file.head();
    this.position = file.isZipped() ? file.stats.size : file.endOfLastLine();
  }

  /** The matches among the lines that have been finished since the last time. */
  async *catchUp(): Batches {
    const { file } = this;
    const newest = this.source.paths().at(-1);
    // Opened before the present file is read to its end: once a newer one is in use, nothing more is added to it.
    const files = newest && (!file?.isAt(newest) || this.isTruncated()) ? openTogether(this.source.paths) : [];
    try {
      const isTruncated = this.isTruncated();
      if (file && !isTruncated) yield* this.readOn(file);
      const newer = isTruncated ? yield* this.recover(files) : this.newerAmong(files);
      // logrotate makes the new file some time before the writer moves to it.
      if (!isTruncated && newer.every(({ stats }) => stats.size === 0)) return;
      for (const next of newer) yield* this.moveTo(next);
    } finally {
      closeAll(files.filter((each) => each !== this.file));
    }
  }

  close(): void {
    this.file?.close();
  }

  private isTruncated(): boolean {
    const { file } = this;
    file?.refresh();
    return file !== undefined && (file.stats.size < this.position || !startsWith(file.head(), this.head));
  }

  private indexOfCopy(files: LogFile[]): number {
    return this.head.length === 0 ? -1 : files.findLastIndex((each) => startsWith(each.head(), this.head));
  }

  private newerAmong(files: LogFile[]): LogFile[] {
    const { file } = this;
    if (!file) return files;
    const itself = files.findIndex((each) => each.is(file.stats));
    const index = itself < 0 ? this.indexOfCopy(files) : itself;
    // An archive keeps its original's time, but not to the last digit.
    return index < 0 ? files.filter(({ stats }) => stats.mtimeMs > file.stats.mtimeMs - 1) : files.slice(index + 1);
  }

  /** Reads what was missed from the copy that logrotate's `copytruncate` makes. Returns the files to go on with. */
  private async *recover(files: LogFile[]): AsyncGenerator<Entry[], LogFile[]> {
    const itself = files.findIndex((each) => each.is(this.file!.stats));
    const older = files.slice(0, Math.max(0, itself));
    const copy = this.indexOfCopy(older);
    if (copy >= 0) yield* this.readOn(older[copy]);
    return files.slice(copy >= 0 ? copy + 1 : itself);
  }

  private async *moveTo(file: LogFile): Batches {
    if (this.joiner) yield this.scanner.scan(this.joiner.release(), this.file!.path);
    this.close();
    this.file = file;
    this.joiner = undefined;
    this.head = file.head();
    this.position = file.isZipped() ? file.stats.size : 0;
    yield* file.isZipped() ? readFile(file, this.scanner, IN_ORDER) : this.readOn(file);
  }

  private async *readOn(file: LogFile): Batches {
    if (file.stats.size <= this.position || file.isZipped()) return;
    this.head = file.head();
    for await (const chunk of file.chunks(this.position, file.stats.size)) {
      this.position += chunk.length;
      this.joiner ??= new LineJoiner(file.path, this.scanner.report, encodingOf(this.head));
      for (const block of this.joiner.push(chunk)) yield this.scanner.scan(block, file.path);
    }
  }
}

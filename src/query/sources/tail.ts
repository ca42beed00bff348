import { statSync } from 'node:fs';
import { clock } from '../../util/clock';
import type { Batches, Entry } from '../parse/entry';
import { ForwardJoiner } from './blocks';
import { converterFor } from './layout';
import { closeAll, FileGoneError, type LogFile } from './log-file';
import type { Reader } from './read';
import { openLogs } from './snapshot';
import type { FileSource, Warn } from './source';

const NOTHING: Buffer = Buffer.alloc(0);
/** A writer goes on with a renamed file until it is told to reopen, so such a file is watched until it is quiet this long. */
const LINGER_MS = 60_000;

const startsWith = (bytes: Buffer, start: Buffer): boolean => bytes.subarray(0, start.length).equals(start);

/** The start of what a file held when its size was last taken. */
const knownHead = (file: LogFile): Buffer => (file.isZipped() ? file.head() : file.head().subarray(0, file.stats.size));

/** Which of `files` is a copy or an archive of the file that started with `head`, or -1. */
const indexOfCopy = (files: LogFile[], head: Buffer): number =>
  head.length === 0 ? -1 : files.findLastIndex((file) => startsWith(file.head(), head));

async function* inTurn(first: Batches, second: Batches): Batches {
  yield* first;
  yield* second;
}

/** Keeps a place in one log while its files are renamed, gzipped, removed or truncated. */
export class Tail {
  /** How much of `file` has been read. */
  position = 0;
  isFinished = false;
  private file: LogFile | undefined;
  /** The place in the file before this one, which some of the log's writers may still have open. */
  private former: Tail | undefined;
  /** The start of `file`, and of the last file before it that held anything. */
  private head = NOTHING;
  private previousHead = NOTHING;
  private lines: { joiner: ForwardJoiner; convert(chunk: Buffer): Buffer } | undefined;
  /** What `state` gave before the last read. */
  private stateRead = '';
  private changedAt = 0;

  /** Starts after the last finished line of the newest of `files`, which it takes over, or else at the log's start. */
  constructor(
    private readonly source: FileSource,
    private readonly reader: Reader,
    private readonly warn: Warn,
    files: LogFile[] = [],
  ) {
    this.file = files.at(-1);
    if (!this.file) return;
    this.head = knownHead(this.file);
    if (this.head.length === 0) this.previousHead = files.at(-2)?.head() ?? NOTHING;
    this.position = this.file.isZipped() ? this.file.stats.size : this.file.endOfLastLine();
  }

  /** The matches that have been written since the last time, or undefined if there is nothing to read. */
  poll(): Batches | undefined {
    const late = this.former?.linger();
    const news = this.pollOwn();
    return late && news ? inTurn(late, news) : (late ?? news);
  }

  /** Takes the place of `poll` once the file is no longer its log's. It finishes when the file is removed or stays quiet. */
  linger(): Batches | undefined {
    if (this.isFinished) return undefined;
    if (this.condition() !== 'intact' || this.file!.stats.nlink === 0) return this.finish();
    return this.poll() ?? (clock.monotonic() - this.changedAt > LINGER_MS ? this.finish() : undefined);
  }

  sharesFileWith(other: Tail): boolean {
    return other !== this && this.file?.is(other.file?.stats) === true;
  }

  close(): void {
    this.isFinished = true;
    this.file?.close();
    this.former?.close();
  }

  private pollOwn(): Batches | undefined {
    const state = this.state();
    if (state === this.stateRead) return this.lines?.joiner.isWaiting ? this.flush() : undefined;
    this.stateRead = state;
    this.changedAt = clock.monotonic();
    return this.catchUp();
  }

  private async *finish(): Batches {
    if (this.condition() === 'intact' && !this.file!.isZipped()) yield* this.readOn(this.file!);
    yield this.endFile();
    this.close();
  }

  /** Changes whenever there may be something to read. As a rule it costs one `stat`. */
  private state(): string {
    const newest = this.source.paths().at(-1);
    const stats = newest === undefined ? undefined : statSync(newest, { throwIfNoEntry: false });
    const ownSize = this.file?.is(stats) || !this.refreshFile() ? '' : this.file?.stats.size;
    return `${newest} ${stats?.ino} ${stats?.size} ${stats?.mtimeMs} ${ownSize}`;
  }

  /** False if there is no file, or it is gone. */
  private refreshFile(): boolean {
    try {
      this.file?.refresh();
      return this.file !== undefined;
    } catch (error) {
      if (error instanceof FileGoneError) return false;
      throw error;
    }
  }

  /** The log has been quiet since the last look, so no stack follows its last line. */
  private async *flush(): Batches {
    yield this.reader.scan(this.lines?.joiner.flush(), this.file!.path);
  }

  private async *catchUp(): Batches {
    const { file } = this;
    const modified = file?.stats.mtimeMs ?? 0;
    let files: LogFile[] = [];
    try {
      const newest = this.source.paths().at(-1);
      const onlyGrew = newest && file?.isAt(newest) && this.head.length > 0 && this.condition() === 'intact';
      // Opened before the present file is read to its end: once a newer one is in use, nothing more is added to it.
      if (!onlyGrew) [files] = openLogs([this.source]);
      const condition = this.condition();
      if (onlyGrew && condition !== 'intact') [files] = openLogs([this.source]);
      const newer = !file ? files : yield* this.finishFile(file, condition, files, modified);
      // logrotate makes the new file some time before the writer moves to it.
      if (condition === 'intact' && newer.every(({ stats }) => stats.size === 0)) return;
      const heads = newer.map(knownHead);
      // Only a file that is now an older part of this log is watched for late lines. Another could be read twice.
      const isRotated = condition === 'intact' && files.some((each) => each.is(file?.stats) && !newer.includes(each));
      for (const [i, next] of newer.entries()) yield* this.moveTo(next, heads[i], isRotated || i > 0);
    } catch (error) {
      if (!(error instanceof FileGoneError)) throw error;
      // The files moved under the read. The next look finds the place again.
      this.stateRead = '';
    } finally {
      closeAll(files.filter((each) => each !== this.file && each !== this.former?.file));
    }
  }

  private condition(): 'intact' | 'truncated' | 'gone' {
    if (!this.refreshFile()) return 'gone';
    return this.file!.stats.size < this.position || !startsWith(this.file!.head(), this.head) ? 'truncated' : 'intact';
  }

  /** Reads the rest of what was written to `file`. Returns those of `files` that are to be read after it. */
  private async *finishFile(
    file: LogFile,
    condition: ReturnType<Tail['condition']>,
    files: LogFile[],
    modified: number,
  ): AsyncGenerator<Entry[], LogFile[]> {
    const itself = condition === 'gone' ? -1 : files.findIndex((each) => each.is(file.stats));
    const others = itself < 0 ? files : files.slice(0, itself);
    if (condition === 'intact' && itself >= 0) {
      const missed = this.head.length === 0 ? this.copiesMadeSince(modified, others) : [];
      if (missed.length > 0) return [...missed, ...files.slice(itself)];
      if (!file.isZipped()) yield* this.readOn(file);
      return files.slice(itself + 1);
    }
    if (condition === 'intact' && !file.isZipped()) yield* this.readOn(file);
    const copy = indexOfCopy(others, this.head);
    if (copy >= 0) {
      // logrotate's `copytruncate` leaves what was missed in a copy, which it may have gzipped.
      const isZipped = others[copy].isZipped();
      if (condition !== 'intact' || !isZipped) yield* this.readOn(others[copy]);
      // rsync and editors put a longer copy in the file's place.
      if (copy === files.length - 1 && !isZipped) {
        file.close();
        this.file = others[copy];
        this.stateRead = '';
      }
      return files.slice(copy + 1);
    }
    if (condition === 'truncated') this.warn(`${file.path} was truncated: records written just before may be missing`);
    if (itself >= 0) return files.slice(itself);
    // An archive keeps its original's time, but not to the last digit.
    const newer = files.filter(({ path, stats }) => path === file.path || stats.mtimeMs > file.stats.mtimeMs - 1);
    // Retention removes the oldest first, so it may have removed files that came after this one too.
    const isOvertaken = newer.length > 1 && newer.length === files.length;
    if (this.head.length > 0 && (condition === 'gone' || isOvertaken)) {
      this.warn(`${file.path} was removed while it was followed: records may be missing`);
    }
    return newer;
  }

  /** An empty file may have been written, copied and emptied again between two looks, which shows only in the copies. */
  private copiesMadeSince(time: number, older: LogFile[]): LogFile[] {
    const present = this.file!.head();
    const recent = older.filter(({ stats }) => stats.size > 0 && stats.mtimeMs > time - 1);
    const unread = recent.slice(indexOfCopy(recent, this.previousHead) + 1);
    // A copy may also be of a file that is yet to be emptied.
    return unread.filter((copy) => !startsWith(present, copy.head()));
  }

  private endFile(): Entry[] {
    const entries = this.reader.scan(this.lines?.joiner.finish(), this.file?.path ?? '');
    this.lines = undefined;
    return entries;
  }

  private async *moveTo(file: LogFile, head: Buffer, keepsFormer: boolean): Batches {
    const isZipped = file.isZipped();
    yield this.endFile();
    this.former?.close();
    this.former = keepsFormer ? this.copyOfPlace() : undefined;
    if (!keepsFormer) this.file?.close();
    this.file = file;
    if (this.head.length > 0) this.previousHead = this.head;
    this.head = head;
    this.position = isZipped ? file.stats.size : 0;
    yield* isZipped ? this.reader.readFile(file) : this.readOn(file);
  }

  /** A tail that goes on with the present file alone. */
  private copyOfPlace(): Tail {
    const { file, head, position } = this;
    const tail = new Tail({ name: this.source.name, paths: () => [] }, this.reader, this.warn);
    return Object.assign(tail, { file, head, position });
  }

  /** `file` is the present file or a copy of it. */
  private async *readOn(file: LogFile): Batches {
    const { reader } = this;
    // It may have been truncated while earlier records were taken. The next look sees to that.
    if (!startsWith(file.head(), this.head)) return;
    this.head = knownHead(file);
    for await (const chunk of reader.contentAfter(file, this.position)) {
      this.lines ??= {
        joiner: new ForwardJoiner(reader.onLongLine(file.path), this.position),
        convert: converterFor(file.layout()),
      };
      this.position += chunk.length;
      yield reader.scan(this.lines.joiner.push(this.lines.convert(chunk)), file.path);
    }
  }
}

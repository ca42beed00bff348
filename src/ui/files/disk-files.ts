// The two kinds of file on disk: those that are read where they lie, and those that must be unpacked or converted.
import { fstatSync } from 'node:fs';
import { FileGoneError, type LogFile } from '../../query/sources/log-file';
import { Reader } from '../../query/sources/read';
import type { Warn } from '../../query/sources/source';
import { refuseOtherArchives } from '../../query/sources/unpack';
import { type Content, SegmentedFile } from './segments';
import { TempFile } from './temp-file';

/** The disk space for unpacked archives. Past it, those that were used longest ago are unpacked again when needed. */
const MOST_UNPACKED = 1024 ** 3;

/** A reader that finds no entries, and gives each block of UTF-8 lines to `take`. */
export function copyingReader(take: (block: Buffer) => void, warn: Warn): Reader {
  const report = { bytesRead: 0, bytesToRead: 0, warn, finish() {} };
  const scan = (block: Buffer): never[] => {
    if (block.length > 0) take(block);
    return [];
  };
  return new Reader({ report, scan, scanFile: () => undefined }, { order: 'asc', start: 0, limit: Infinity });
}

export abstract class DiskFile extends SegmentedFile {
  protected readonly head: Buffer;

  constructor(
    key: string,
    protected file: LogFile,
  ) {
    super(key, file.path, file.stats.size);
    this.head = file.readNow(0, Math.min(file.stats.size, 1024));
  }

  /** Goes on with a newer opening of the same file. Returns false, and takes nothing, if that has other content. */
  continueWith(file: LogFile): boolean {
    if (!this.mayHaveSize(file.stats.size) || !file.readNow(0, this.head.length).equals(this.head)) return false;
    this.file.close();
    this.file = file;
    this.path = file.path;
    return true;
  }

  protected abstract mayHaveSize(size: number): boolean;

  override close(): void {
    super.close();
    this.file.close();
  }
}

class PlainFile extends DiskFile {
  readonly isSeekable = true;

  constructor(key: string, file: LogFile) {
    super(key, file);
    refuseOtherArchives(this.head, file.path);
    this.length = file.stats.size;
  }

  override continueWith(file: LogFile): boolean {
    if (!super.continueWith(file)) return false;
    const fd = file.acquire();
    try {
      this.growTo(fd, file.stats.size);
    } finally {
      file.release();
    }
    return true;
  }

  /** An empty file has not shown its layout yet. */
  protected mayHaveSize(size: number): boolean {
    return size === this.sizeOnDisk || (size > this.sizeOnDisk && this.head.length > 0);
  }

  protected async open(): Promise<{ content: Content; fd: number }> {
    const hasSameHead = this.file.readNow(0, this.head.length).equals(this.head);
    const fd = this.file.acquire();
    if (hasSameHead && fstatSync(fd).size >= this.sizeOnDisk) return { content: this.file, fd };
    // The offsets that searches have noted would now lead to other records.
    this.file.release();
    throw new FileGoneError(`${this.path} was truncated before it could be read to its end`);
  }
}

/** The unpacked copies that exist, with the one that was used longest ago first. */
const copies = new Map<PackedFile, TempFile>();

class PackedFile extends DiskFile {
  readonly isSeekable = false;
  private unpacking: Promise<void> | undefined;

  constructor(
    key: string,
    file: LogFile,
    private readonly warn: Warn,
  ) {
    super(key, file);
  }

  override continueWith(file: LogFile): boolean {
    if (!this.unpacking) return super.continueWith(file);
    // The present opening is being read, and stays.
    const isSame = this.mayHaveSize(file.stats.size);
    if (isSame) file.close();
    return isSame;
  }

  override close(): void {
    super.close();
    this.dropCopy();
  }

  protected mayHaveSize(size: number): boolean {
    return size === this.sizeOnDisk;
  }

  protected async open(): Promise<{ content: Content; fd: number }> {
    while (!copies.has(this)) {
      this.unpacking ??= this.unpack().finally(() => {
        this.unpacking = undefined;
      });
      await this.unpacking;
    }
    const content = copies.get(this)!;
    copies.delete(this);
    copies.set(this, content);
    return { content, fd: content.acquire() };
  }

  private async unpack(): Promise<void> {
    const copy = new TempFile();
    try {
      for await (const _ of copyingReader((block) => copy.append(block), this.warn).readFile(this.file));
    } catch (error) {
      copy.close();
      throw error;
    }
    let size = [...copies.values()].reduce((sum, each) => sum + each.size, copy.size);
    for (const [file, old] of copies) {
      if (size <= MOST_UNPACKED) break;
      size -= old.size;
      file.dropCopy();
    }
    this.length = copy.size;
    copies.set(this, copy);
  }

  private dropCopy(): void {
    copies.get(this)?.close();
    copies.delete(this);
  }
}

export const diskFileOf = (key: string, file: LogFile, warn: Warn): DiskFile =>
  file.isSeekable() ? new PlainFile(key, file) : new PackedFile(key, file, warn);

// Keeps the newest part of what comes through a pipe, in temporary files, so that it can be searched like any log.
import type { Readable } from 'node:stream';
import type { StreamSource, Warn } from '../../query/sources/source';
import { toError } from '../../util/errors';
import type { PipeState } from '../protocol';
import { copyingReader } from './disk-files';
import { type Content, SegmentedFile } from './segments';
import { TempFile } from './temp-file';

/** How much of a pipe is kept. Past it the oldest part is dropped, and counted. */
const PIPE_BYTES = 256_000_000;
const PARTS = 16;

class PipePart extends SegmentedFile {
  readonly isSeekable = true;
  readonly content = new TempFile();
  protected override length = 0;

  /** Lets searches see what has been added. */
  publish(): void {
    try {
      this.growTo(this.content.acquire(), this.content.size);
    } finally {
      this.content.release();
    }
  }

  override close(): void {
    super.close();
    this.content.close();
  }

  protected async open(): Promise<{ content: Content; fd: number }> {
    return { content: this.content, fd: this.content.acquire() };
  }
}

export class Pipe {
  readonly state: PipeState = { hasEnded: false, bytesKept: 0, bytesDropped: 0 };
  /** Oldest first. */
  private readonly parts: PipePart[] = [];
  private partsMade = 0;
  private readonly stream: Readable;

  /** Starts to read, and goes on whether or not a page is open, so that the writer is never held up. */
  constructor(
    private readonly source: StreamSource,
    private readonly key: string,
    private readonly warn: Warn,
    private readonly mostBytes = PIPE_BYTES,
  ) {
    this.stream = source.open();
    void this.read();
  }

  close(): void {
    this.state.hasEnded = true;
    this.stream.destroy();
  }

  /** Oldest first, with all that has come so far. */
  files(): SegmentedFile[] {
    for (const part of this.parts) part.publish();
    return [...this.parts];
  }

  private async read(): Promise<void> {
    const { source, warn } = this;
    try {
      for await (const _ of copyingReader((block) => this.keep(block), warn).readStream(this.stream, source.name));
    } catch (error) {
      if (!this.state.hasEnded) warn(`${source.name} could not be read to its end: ${toError(error).message}`);
    }
    this.state.hasEnded = true;
  }

  private keep(block: Buffer): void {
    const { parts, state, source } = this;
    try {
      if ((parts.at(-1)?.content.size ?? Infinity) >= this.mostBytes / PARTS) {
        parts.push(new PipePart(`${this.key}_${this.partsMade++}`, source.name, 0));
      }
      const { content } = parts.at(-1)!;
      const before = content.size;
      content.append(block);
      state.bytesKept += content.size - before;
    } catch (error) {
      const { code, message } = toError(error) as NodeJS.ErrnoException;
      this.warn(`records of ${source.name} are missing, since no temporary file would take them (${code ?? message})`);
    }
    while (state.bytesKept > this.mostBytes && parts.length > 1) {
      const oldest = parts.shift()!;
      state.bytesKept -= oldest.content.size;
      state.bytesDropped += oldest.content.size;
      oldest.close();
    }
  }
}

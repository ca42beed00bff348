import { mkdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { LogStream, QueryMethod, QueryOptions, StreamOptions } from '../../query/types';
import { diagnose } from '../../util/diagnostics';
import { invalidOption, OptionReader } from '../../util/options';
import { afterTurn } from '../../util/platform';
import { BuiltInTransport } from '../built-in';
import { checkStream, StreamChannel } from '../stream';
import { type FileChannel, LocalFileChannel } from './channel';
import { statOf } from './disk';
import { Family } from './family';
import { type FileSettings, type FileTransportOptions, readFileSettings } from './settings';
import { ThreadFileChannel } from './thread-channel';
import type { WriterEvent } from './writer';

const orNull = (limit: number): number | null => (limit === Infinity ? null : limit);

function checkDestination({ stream, filename, dirname, maxsize }: FileTransportOptions): void {
  if (!stream && !filename && !dirname) throw invalidOption('File', 'filename', filename, 'given');
  if (stream && (filename || dirname || maxsize)) {
    throw invalidOption('File', 'stream', stream, 'left out with filename, dirname or maxsize');
  }
}

/** Loaded at the first query, so that a program that only writes logs does not pay for reading them. */
function engine(): typeof import('../../query/files') {
  return require('../../on-demand').fileQueries();
}

/** Appends lines to a file, and rotates it by size or time. Emits 'open' (path) and 'rotate' (from, to). */
export class File extends BuiltInTransport {
  /** The name of the file being written. */
  filename: string;
  readonly dirname: string;
  readonly options: object;
  readonly maxsize: number | null;
  readonly maxFiles: number | null;
  readonly rotationFormat: NonNullable<FileTransportOptions['rotationFormat']> | boolean;
  readonly zippedArchive: boolean;
  readonly tailable: boolean;
  readonly lazy: boolean;
  readonly eol: string;
  /** Searches this file and those rotated from it. With a callback it has winston's shape and defaults. */
  declare query: QueryMethod;
  private readonly settings: FileSettings;
  /** Missing with the `stream` option. */
  private readonly fileChannel: FileChannel | undefined;
  private readonly givenStream: NodeJS.WritableStream | undefined;
  private isUnused = true;

  constructor(options: FileTransportOptions = {}) {
    super('file', options);
    checkDestination(options);
    const filename = options.stream ? String(Reflect.get(options.stream, 'path') ?? '') : options.filename;
    const settings = readFileSettings({ ...options, filename });
    this.settings = settings;
    this.filename = basename(filename || 'winston.log');
    this.dirname = options.dirname || dirname(filename!);
    this.options = options.options ?? { flags: 'a' };
    this.maxsize = orNull(settings.maxsize);
    this.maxFiles = orNull(settings.maxFiles);
    this.rotationFormat = options.rotationFormat ?? false;
    this.zippedArchive = settings.zippedArchive;
    this.tailable = settings.tailable;
    this.lazy = settings.lazy;
    this.eol = settings.eol;
    this.givenStream = options.stream;
    if (options.stream) {
      this.useChannel(new StreamChannel(checkStream('File', options.stream), this.eol));
    } else {
      this.fileChannel = this.createChannel(new OptionReader('File', options));
      this.useChannel(this.fileChannel);
      if (!this.lazy) afterTurn(() => this.openEarly());
    }
    if (!this.silent) mkdirSync(settings.folder, { recursive: true });
  }

  /** Writes what has been gathered, and opens the path afresh. Call it when logrotate signals. */
  reopen(): void {
    this.fileChannel?.reopen();
  }

  /** Lets go of the file, and waits for archives that are being made. A later record opens it again. */
  override async close(callback?: () => void): Promise<void> {
    this.isUnused = false;
    await this.fileChannel?.close();
    callback?.();
    this.emit('flush');
    this.emit('closed');
  }

  override _final(done: () => void): void {
    super._final(() => {
      const stream = this.givenStream;
      if (stream && stream !== process.stdout && stream !== process.stderr) stream.end(() => done());
      else void Promise.resolve(this.fileChannel?.close()).then(() => done());
    });
  }

  /** Follows the file across rotations. The result emits 'log' for each record. */
  stream(options: StreamOptions = {}): LogStream {
    return engine().streamFiles(() => this.paths(), options);
  }

  /** @internal The files with this transport's records, oldest first. */
  paths(): string[] {
    const { settings } = this;
    if (!settings.rotates) return statOf(settings.path)?.isFile() ? [settings.path] : [];
    return new Family(settings).paths();
  }

  private createChannel(read: OptionReader<FileTransportOptions>): FileChannel {
    const writesEachLine = read.boolean('sync') === true || this.settings.fsync;
    // Listeners may log, so they run after the write that they hear of.
    const announce = (event: WriterEvent): void => {
      this.isUnused = false;
      queueMicrotask(() => this.onWriterEvent(event));
    };
    if (!read.boolean('worker')) return new LocalFileChannel(this.settings, writesEachLine, announce);
    return new ThreadFileChannel(this.settings, writesEachLine, announce);
  }

  private openEarly(): void {
    try {
      // Opening a FIFO waits for its reader.
      if (!this.isUnused || this.silent || statOf(this.settings.path)?.isFIFO()) return;
    } catch {
      // Opening it will say what is wrong.
    }
    this.fileChannel?.open();
  }

  private onWriterEvent([name, ...details]: WriterEvent): void {
    diagnose('file', '%s %s', name, details.join(' to '));
    if (name === 'open') this.filename = basename(details[0] as string);
    if (name === 'error') this.reportError(details[0] as Error);
    else this.emit(name, ...details);
  }
}

File.prototype.query = function (this: File, options?: QueryOptions, callback?: unknown) {
  return engine().queryFiles({ paths: () => this.paths(), flush: () => this.flush() }, options, callback);
} as QueryMethod;

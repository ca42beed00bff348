import { mkdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { LogStream, QueryMethod, QueryOptions, StreamOptions } from '../../query/types';
import { invalidOption } from '../../util/options';
import { afterTurn } from '../../util/platform';
import { BuiltInTransport } from '../built-in';
import { checkStream } from '../stream';
import { streamChannel } from '../stream-channels';
import { ifPossible, statOf } from './disk';
import { Family } from './family';
import { neighboursOf } from './neighbours';
import type { FileTransportOptions } from './options';
import { readFileSettings } from './read-settings';
import type { FileSettings } from './settings';
import { type FileUser, SharedFile } from './shared-file';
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
  // The options that winston's File shows too. Changing them has no effect.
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
  private readonly sharedFile: SharedFile | undefined;
  private readonly leaveFile: (() => Promise<void>) | undefined;
  private readonly fileUser: FileUser = { onEvent: (event, isFirst) => this.onWriterEvent(event, isFirst) };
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
    if (!this.silent) mkdirSync(settings.folder, { recursive: true });
    if (options.stream) {
      this.useChannel(streamChannel(checkStream('File', options.stream), this.eol));
    } else {
      this.sharedFile = SharedFile.for(settings);
      this.leaveFile = this.sharedFile.join(this.fileUser);
      this.useChannel(this.sharedFile.channel);
      if (!this.lazy) afterTurn(() => this.openEarly());
    }
  }

  /** Writes what has been gathered, and opens the path afresh. Call it when logrotate signals. */
  reopen(): void {
    this.sharedFile?.channel.reopen();
  }

  /** Lets go of the file, and waits for archives that are being made. A later record opens it again. */
  override async close(callback?: () => void): Promise<void> {
    this.isUnused = false;
    await this.leaveFile?.();
    callback?.();
    this.emit('flush');
    this.emit('closed');
  }

  override _final(done: () => void): void {
    super._final(() => {
      const stream = this.givenStream;
      if (stream && stream !== process.stdout && stream !== process.stderr) stream.end(() => done());
      else void Promise.resolve(this.leaveFile?.()).then(() => done());
    });
  }

  /** Follows the file across rotations. The result emits 'log' for each record. */
  stream(options: StreamOptions = {}): LogStream {
    return engine().streamFiles(() => this.paths(), options);
  }

  /** @internal The files with this transport's records, oldest first. */
  paths(): string[] {
    const { settings } = this;
    const list = (): string[] => new Family(settings, neighboursOf(settings), 'reading').paths();
    if (settings.rotates) return list();
    // It may have rotated under earlier options. Its folder need not be one that we may list.
    const rotated = ifPossible(list)?.filter((path) => path !== settings.path) ?? [];
    return statOf(settings.path)?.isFile() ? [...rotated, settings.path] : rotated;
  }

  private openEarly(): void {
    const { sharedFile, settings } = this;
    if (!this.isUnused || this.silent || !sharedFile) return;
    if (sharedFile.openPath) this.onWriterEvent(['open', sharedFile.openPath], true);
    // Opening a FIFO waits for its reader.
    else if (!ifPossible(() => statOf(settings.path))?.isFIFO()) sharedFile.channel.open();
  }

  private onWriterEvent([name, ...details]: WriterEvent, isFirstUser: boolean): void {
    this.isUnused = false;
    if (name === 'open') this.filename = basename(details[0] as string);
    if (name !== 'error') this.emit(name, ...details);
    else if (isFirstUser || this.listenerCount('error') > 0) this.reportError(details[0] as Error);
  }
}

File.prototype.query = function (this: File, options?: QueryOptions, callback?: unknown) {
  return engine().queryFiles({ paths: () => this.paths(), flush: () => this.flush() }, options, callback);
} as QueryMethod;

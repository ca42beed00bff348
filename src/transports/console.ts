import { Writable } from 'node:stream';
import { uncaptured } from '../util/console';
import { toError } from '../util/errors';
import { OptionReader } from '../util/options';
import { usableOptions, warnOfNearMisses } from '../util/winston-options';
import { type Batch, type Outcome, writeLines } from './batch';
import { type BuiltInOptions, BuiltInTransport } from './built-in';
import { readEol } from './eol';
import { type Destination, LineChannel } from './line-channel';

export interface ConsoleTransportOptions extends BuiltInOptions {
  /** The levels that go to stderr. Default none. */
  stderrLevels?: string[];
  /** More levels for stderr. With `forceConsole` they go to `console.warn`. Default none. */
  consoleWarnLevels?: string[];
  /** Default the system's line end. */
  eol?: string;
  /** Call `console.log`, `console.warn` and `console.error` instead of writing. Default false. */
  forceConsole?: boolean;
  /** Gather lines as File does, instead of writing in each call. Default false. */
  buffered?: boolean;
  /** Without effect, as in winston 3. */
  debugStdout?: boolean;
}

// `levels` is no option, but winston 2 had it, and it is no misspelling of `level`.
// biome-ignore format: a list of names
const OPTION_NAMES = [
  'stderrLevels', 'consoleWarnLevels', 'eol', 'forceConsole', 'buffered', 'debugStdout', 'levels',
  'name', 'level', 'format', 'silent', 'handleExceptions', 'handleRejections', 'highWaterMark', 'queue',
];

type Method = 'log' | 'warn' | 'error';
type StandardStream = NodeJS.WriteStream & { fd?: number; _handle?: { setBlocking?(on: boolean): void } };

/** The console's own streams, which test runners replace. */
function streamFor(method: Method): StandardStream | undefined {
  return Reflect.get(console, method === 'log' ? '_stdout' : '_stderr');
}

/** Node queues what a full pipe does not take, and loses it at exit. This keeps `console.log` and us in order too. */
function makeBlocking(stream: StandardStream | undefined): void {
  stream?._handle?.setBlocking?.(true);
}

/** Whether writing to the descriptor is the same as writing to the stream: nobody watches it, and nothing waits in it. */
function isBare(stream: StandardStream): boolean {
  const isStandard = (stream.fd === 1 || stream.fd === 2) && !stream.isTTY;
  return isStandard && stream.write === Writable.prototype.write && stream.writableLength === 0;
}

/** A pipe mixes a larger write with those of other processes. */
const PIPE_BUF = process.platform === 'linux' ? 4096 : 512;

/** Writes in pieces of whole lines that are small enough to stay whole in a pipe that other processes share. */
function writeUnmixed(fd: number, batch: Batch): Outcome {
  const { ends, count } = batch;
  let outcome: Outcome = { written: 0 };
  while (outcome.written < count && !outcome.error) {
    const from = outcome.written;
    const limit = (from > 0 ? ends[from - 1] : 0) + PIPE_BUF;
    let to = from + 1;
    while (to < count && ends[to] <= limit) to++;
    outcome = writeLines(fd, batch, from, to);
  }
  return outcome;
}

const ignore = (): void => {};

/** stdout and stderr count as one, since they often lead to the same terminal or pipe. */
const standardStreams: Destination = {};

class ConsoleChannel extends LineChannel {
  private method: Method = 'log';
  /** Taken now, since the application may go on to point the console at its logger. */
  private readonly print = { log: uncaptured('log'), warn: uncaptured('warn'), error: uncaptured('error') };

  constructor(
    private readonly transport: Console,
    buffered: boolean,
  ) {
    super(transport.eol, buffered ? 'gather-under-load' : 'each-line', standardStreams);
    this.preparesEachLine = true;
  }

  protected override prepare(level: string): void {
    const { stderrLevels, consoleWarnLevels } = this.transport;
    const method = stderrLevels[level] === true ? 'error' : consoleWarnLevels[level] === true ? 'warn' : 'log';
    if (method !== this.method) {
      this.flush();
      this.method = method;
      makeBlocking(streamFor(method));
    }
  }

  protected write(batch: Batch): Outcome {
    const stream = this.transport.forceConsole ? undefined : streamFor(this.method);
    if (stream && isBare(stream)) return writeUnmixed(stream.fd!, batch);
    const { bytes, ends, count } = batch;
    let written = 0;
    try {
      for (; written < count; written++) {
        const line = bytes.toString('utf8', written > 0 ? ends[written - 1] : 0, ends[written]);
        if (!stream) this.print[this.method](line.slice(0, line.length - this.transport.eol.length));
        else stream.write(line);
        if (stream?.errored) throw stream.errored;
      }
      return { written };
    } catch (thrown) {
      // The stream is about to emit this error, and would end the process with it.
      if (stream?.errored && stream.listenerCount('error') === 0) stream.once('error', ignore);
      return { written, error: toError(thrown) };
    }
  }
}

/** Writes to stdout or stderr in the log call, in order with `console.log`. */
export class Console extends BuiltInTransport {
  stderrLevels: Record<string, boolean>;
  consoleWarnLevels: Record<string, boolean>;
  forceConsole: boolean;
  readonly eol: string;

  constructor(given: ConsoleTransportOptions = {}) {
    super('console', given);
    const options = usableOptions(new.target.name, given);
    // A subclass has options of its own.
    if (Object.getPrototypeOf(new.target) === BuiltInTransport) warnOfNearMisses('Console', options, OPTION_NAMES);
    const read = new OptionReader('Console', options);
    const levelSet = (name: 'stderrLevels' | 'consoleWarnLevels'): Record<string, boolean> => {
      if (!options[name]) return {};
      const expected = 'level names (Cannot make set from type other than Array of string elements)';
      const isNames = (value: unknown): boolean => Array.isArray(value) && value.every((s) => typeof s === 'string');
      return Object.fromEntries(read.check(name, expected, isNames)!.map((level) => [level, true]));
    };
    this.stderrLevels = levelSet('stderrLevels');
    this.consoleWarnLevels = levelSet('consoleWarnLevels');
    this.forceConsole = Boolean(options.forceConsole);
    this.eol = readEol('Console', options);
    this.useChannel(new ConsoleChannel(this, read.boolean('buffered') ?? false));
    makeBlocking(streamFor('log'));
  }
}

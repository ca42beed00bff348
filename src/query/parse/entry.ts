import type { FieldMap, LogRecord } from '../types';
import { dialectOf, withMap } from './dialects';
import { ownFieldAt, pathIn, type Roles, recordOf, valueIn } from './fields';
import { TIME_IN_PREFIX } from './text-line';
import { lacksZone, toTime } from './times';

/** The record of a line that is not one. */
const NO_RECORD: LogRecord = Object.freeze({});

export const hasTimeInPrefix = (prefix: string): boolean => TIME_IN_PREFIX.test(prefix);

/** One record of a log, or one line that is not a record, with where it came from. */
export class Entry {
  /** The user's own paths for the level, message and time. Set it before any of them is read. */
  map: FieldMap | undefined = undefined;
  /** The record that Docker, journald or the like put around this one. It supplies the fields that this one lacks. */
  envelope: Entry | undefined = undefined;
  /** All the lines that it was parsed from, envelopes included. */
  written: string;
  /** Its place among the records of one line that holds many. */
  index = 0;
  /** The range of bytes that its lines take up in the block that was parsed. */
  start = 0;
  end = 0;
  /** Where its first line starts in the file, after unpacking and conversion to UTF-8 lines, or -1. */
  offset = -1;
  /** The path of the file, or the name of the stream. */
  source = '';
  /** The name of the log, which is the same for all of its rotated files. */
  log = '';
  private knownRoles: Roles | undefined = undefined;
  /** These two are null until they are worked out. */
  private knownTime: number | undefined | null = null;
  private knownTimePath: string | undefined | null = null;

  constructor(
    readonly record: LogRecord,
    /** The line as the program wrote it, if there was one. */
    readonly line = '',
    /** Where in the line the record's JSON starts, or -1 if it is not JSON. */
    readonly jsonStart = -1,
    private readonly prefixEnd = jsonStart,
  ) {
    this.written = line;
  }

  /** For a line that is not a record. */
  static stray(line: string): Entry {
    return new Entry(NO_RECORD, line);
  }

  get isStray(): boolean {
    return this.record === NO_RECORD;
  }

  /** What docker compose, kubectl and the like have put before the record. */
  get prefix(): string {
    return this.prefixEnd > 0 ? this.line.slice(0, this.prefixEnd) : '';
  }

  get roles(): Roles {
    this.knownRoles ??= withMap(dialectOf(this.record).roles, this.map);
    return this.knownRoles;
  }

  /** In lower case. */
  get level(): string | undefined {
    return valueIn(this.record, this.roles.level) ?? this.envelope?.level;
  }

  get message(): unknown {
    return valueIn(this.record, this.roles.message);
  }

  /** Worked out at first use: many queries never ask. */
  get time(): number | undefined {
    if (this.knownTime === null) this.findTime();
    return this.knownTime ?? undefined;
  }

  /** The paths in the record that the time, level and message come from. */
  get headingPaths(): string[] {
    const { level, message } = this.roles;
    const paths = [this.timePath(), pathIn(this.record, level), pathIn(this.record, message)];
    return paths.filter((path) => path !== undefined);
  }

  /**
   * The field at a path. `level`, `message` and `timestamp` stand for whatever plays that role, if they are mapped or
   * the record has no field of that name.
   */
  field(path: string): unknown {
    const own = ownFieldAt(this.record, path);
    const { map } = this;
    if (path === 'level') return own === undefined || map?.level ? (this.level ?? own) : own;
    if (path === 'message') return own === undefined || map?.message ? this.message : own;
    if (path === 'timestamp') return own === undefined || map?.time ? (this.writtenTime() ?? own) : own;
    return own === undefined ? this.envelope?.field(path) : own;
  }

  /** A record of just these paths, as flat keys, or the whole record if there are none. */
  pick(paths: readonly string[] | undefined): LogRecord {
    return paths ? recordOf(paths, (path) => this.field(path)) : this.record;
  }

  /**
   * The record's time, or else that of its prefix or envelope. Theirs also wins if only it has a zone, since a
   * container's zone is seldom the reader's. Reading a time is costly, so where it was found is kept.
   */
  private findTime(): void {
    const { paths, read } = this.roles.time;
    for (const path of paths) {
      const value = ownFieldAt(this.record, path);
      const time = value === undefined ? undefined : read(value, path);
      if (time === undefined) continue;
      const isWrapped = this.prefixEnd > 0 || this.envelope !== undefined;
      const outer = isWrapped && lacksZone(value) ? this.outerTime() : undefined;
      this.knownTime = (lacksZone(outer) ? undefined : toTime(outer)) ?? time;
      this.knownTimePath = path;
      return;
    }
    this.knownTime = toTime(this.timeInPrefix()) ?? this.envelope?.time;
    this.knownTimePath = undefined;
  }

  private timePath(): string | undefined {
    if (this.knownTimePath === null) this.findTime();
    return this.knownTimePath ?? undefined;
  }

  private writtenTime(): unknown {
    const path = this.timePath();
    return path === undefined ? this.outerTime() : ownFieldAt(this.record, path);
  }

  /** As it was written. */
  private outerTime(): unknown {
    return this.timeInPrefix() ?? this.envelope?.writtenTime();
  }

  private timeInPrefix(): string | undefined {
    return TIME_IN_PREFIX.exec(this.prefix)?.[0];
  }
}

/** Entries travel in batches, so that a line costs no promise. A batch may be empty. */
export type Batches = AsyncGenerator<Entry[], void, undefined>;

// The kinds of JSON record that need more than the usual field names. To read another kind, add a row to the table.
import { SEVERITIES } from '../../core/record/severity';
import type { FieldMap, LogRecord } from '../types';
import { parseJsonObject } from './exact-json';
import { isNested, levelName, messageIn, type Role, type Roles, USUAL_ROLES } from './fields';
import { otlpRecords } from './otlp';

/** What a program printed, taken out of the record that a container runtime or a log service put around it. */
export interface Output {
  text: string;
  /** The field of the outer record that held the text. */
  key: string;
  /** Whether the line goes on in the next record of the same stream. */
  isPartial?: boolean;
}

interface Dialect {
  /** A record is of this dialect if it has all of these at its top level. */
  keys: readonly string[];
  roles: Roles;
  /** For an envelope around one line of a program's output. */
  output?(record: LogRecord): Output | undefined;
  /** For a line that holds many records. */
  records?(record: LogRecord): LogRecord[] | undefined;
}

/** `first` is tried before the usual paths, and `paths` after them. */
type Extension<R> = Partial<R> & { first?: string[] };

function rolesWith(extra: { [Name in keyof Roles]?: Extension<Roles[Name]> }): Roles {
  const extend = <T>(usual: Role<T>, { first = [], paths = [], ...more }: Extension<Role<T>> = {}): Role<T> => ({
    ...usual,
    ...more,
    paths: [...new Set([...first, ...usual.paths, ...paths])],
  });
  return {
    level: extend(USUAL_ROLES.level, extra.level),
    message: extend(USUAL_ROLES.message, extra.message),
    time: extend(USUAL_ROLES.time, extra.time),
  };
}

/** Reads a level, and translates a dialect's own names. */
function levelsNamed(names: Record<string, string | undefined>): Role<string>['read'] {
  return (value) => {
    const name = levelName(value);
    return name !== undefined && Object.hasOwn(names, name) ? names[name] : name;
  };
}

/** For a path among the program's own data, where `level` may be a player's or a battery's. pino's numbers count. */
function onlyWellKnownAt(doubtfulPath: string, read: Role<string>['read']): Role<string>['read'] {
  return (value, path) => {
    const name = read(value, path);
    if (path !== doubtfulPath) return name;
    return SEVERITIES.has(name ?? '') && /^\D|^\d0$/.test(`${value}`) ? name : undefined;
  };
}

const DOTNET_LEVELS = levelsNamed({ information: 'info' });
const MONGO_LEVELS = levelsNamed({
  ...{ f: 'fatal', e: 'error', w: 'warn', i: 'info' },
  ...Object.fromEntries(['d', 'd1', 'd2', 'd3', 'd4', 'd5'].map((name) => [name, 'debug'])),
});
const DOTNET_ROLES = rolesWith({
  level: { paths: ['Level', 'LogLevel'], read: DOTNET_LEVELS },
  message: { paths: ['Message', 'RenderedMessage', 'MessageTemplate'] },
  time: { paths: ['Timestamp', 'Time'] },
});
const GOOGLE_ROLES = rolesWith({
  // Unless a program gives `severity` itself, that only tells stdout from stderr.
  level: {
    first: ['jsonPayload.level'],
    read: onlyWellKnownAt('jsonPayload.level', levelsNamed({ default: undefined })),
  },
  message: { paths: ['textPayload', 'jsonPayload.message', 'jsonPayload.msg', 'protoPayload.methodName'] },
  time: { paths: ['receiveTimestamp'] },
});
const DOCKER_KEYS = ['log', 'stream', 'time', 'attrs'];

const withoutLineEnd = (text: string): string => text.replace(/\r?\n$/, '');

/** Docker leaves the line end off all but the last part of a long line. Log shippers add fields, and leave it off always. */
function dockerOutput(record: LogRecord): Output | undefined {
  const { log } = record;
  if (typeof log !== 'string' || messageIn(record) !== undefined) return undefined;
  const isPartial =
    !log.endsWith('\n') && Object.keys(record).every((key) => DOCKER_KEYS.includes(key)) && !parseJsonObject(log);
  return { text: withoutLineEnd(log), key: 'log', isPartial };
}

/** journald gives a message that has control characters, such as colours, as an array of bytes. */
function journalOutput({ MESSAGE, CONTAINER_PARTIAL_MESSAGE }: LogRecord): Output | undefined {
  const isBytes = Array.isArray(MESSAGE) && MESSAGE.every(Number.isInteger);
  const text = isBytes ? Buffer.from(MESSAGE).toString() : MESSAGE;
  if (typeof text !== 'string') return undefined;
  return { text, key: 'MESSAGE', isPartial: CONTAINER_PARTIAL_MESSAGE === 'true' };
}

const outputAt =
  (key: string): Dialect['output'] =>
  (record) =>
    typeof record[key] === 'string' ? { text: withoutLineEnd(record[key]), key } : undefined;

function cloudWatchEvents(record: LogRecord): LogRecord[] | undefined {
  const { events } = record;
  const isEvent = (event: unknown): boolean => isNested(event) && 'ingestionTime' in event;
  const isAnswer = Array.isArray(events) && events.length > 0 && events.every(isEvent);
  return isAnswer && messageIn(record) === undefined ? events : undefined;
}

/** The first that fits is taken. */
const DIALECTS: readonly Dialect[] = Object.values({
  docker: { keys: ['log', 'stream', 'time'], roles: rolesWith({ message: { paths: ['log'] } }), output: dockerOutput },
  journald: {
    keys: ['__REALTIME_TIMESTAMP'],
    roles: rolesWith({
      level: { paths: ['PRIORITY'] },
      message: { paths: ['MESSAGE'] },
      time: { paths: ['__REALTIME_TIMESTAMP'] },
    }),
    output: journalOutput,
  },
  cloudWatchEvent: { keys: ['ingestionTime', 'message'], roles: USUAL_ROLES, output: outputAt('message') },
  cloudWatchAnswer: { keys: ['events'], roles: USUAL_ROLES, records: cloudWatchEvents },
  otlp: { keys: ['resourceLogs'], roles: USUAL_ROLES, records: otlpRecords },
  // A template's properties lie beside these, and may be called `level` or `time`.
  clef: {
    keys: ['@t'],
    roles: rolesWith({
      level: { first: ['@l'], read: onlyWellKnownAt('level', DOTNET_LEVELS), absent: 'info' },
      message: { first: ['@m', '@mt'] },
      time: { first: ['@t'] },
    }),
  },
  gelf: { keys: ['short_message'], roles: rolesWith({ message: { paths: ['short_message'] } }) },
  mongoDb: {
    keys: ['t', 's', 'msg'],
    roles: rolesWith({ level: { paths: ['s'], read: MONGO_LEVELS }, time: { paths: ['t.$date'] } }),
  },
  googleText: { keys: ['textPayload'], roles: GOOGLE_ROLES, output: outputAt('textPayload') },
  googleJson: { keys: ['jsonPayload'], roles: GOOGLE_ROLES },
  googleOther: { keys: ['logName'], roles: GOOGLE_ROLES },
  // `levelname` comes first, since a numeric `level` is read on pino's scale: 40 is a warning there, an error in Python.
  python: { keys: ['levelname', 'level'], roles: rolesWith({ level: { first: ['levelname'] } }) },
  serilog: { keys: ['Level'], roles: DOTNET_ROLES },
  dotNet: { keys: ['LogLevel'], roles: DOTNET_ROLES },
} satisfies Record<string, Dialect>);

const USUAL: Dialect = { keys: [], roles: USUAL_ROLES };
const FIRST_KEYS = new Set(DIALECTS.map(({ keys }) => keys[0]));

export function dialectOf(record: LogRecord): Dialect {
  // Most records are of no dialect, and one pass over their keys shows that.
  for (const key in record) {
    if (FIRST_KEYS.has(key)) return DIALECTS.find(({ keys }) => keys.every((k) => Object.hasOwn(record, k))) ?? USUAL;
  }
  return USUAL;
}

const mappedRoles = new WeakMap<FieldMap, Map<Roles, Roles>>();

/** `roles`, with the paths of `map` put first. */
export function withMap(roles: Roles, map: FieldMap | undefined): Roles {
  if (!map) return roles;
  if (!mappedRoles.has(map)) mappedRoles.set(map, new Map());
  const known = mappedRoles.get(map)!;
  if (!known.has(roles)) {
    const prefer = <T>(role: Role<T>, path: string | undefined): Role<T> =>
      path === undefined ? role : { ...role, paths: [path, ...role.paths] };
    const { level, message, time } = roles;
    known.set(roles, {
      // What the user calls the level is not doubted, so it is read as if it were at no path of the dialect's.
      level: { ...prefer(level, map.level), read: (value, path) => level.read(value, path === map.level ? '' : path) },
      message: prefer(message, map.message),
      time: prefer(time, map.time),
    });
  }
  return known.get(roles)!;
}

/**
 * Where a line of JSON with these top-level keys has its level, message and time. Undefined if such a line may wrap
 * other records, so that only `parseLines` can read it.
 */
export function rolesOf(topLevelKeys: readonly string[], map?: FieldMap): Roles | undefined {
  const dialect = DIALECTS.find(({ keys }) => keys.every((key) => topLevelKeys.includes(key))) ?? USUAL;
  return dialect.output || dialect.records ? undefined : withMap(dialect.roles, map);
}

// Which logs this program writes. `http2.log` looks like a file rotated from `http.log`, and only this list can tell
// the writer of `http.log` that it is not.
import { DATE_TOKEN } from '../../query/sources/rotated-names';
import type { Interval } from './options';
import { type FileSettings, namesOf } from './settings';

/** Logs that have been closed are remembered too, up to this many logs in all. */
const MOST_REMEMBERED = 1000;

/** Another log in the same folder. */
export interface Neighbour {
  pattern: string;
  /** Not known for a log of another process. */
  interval?: Interval | undefined;
}

interface Log extends Neighbour {
  folder: string;
  filename: string;
  rotates: boolean;
  users: number;
}

/** What a rotating log has to know of the program's other transports. */
export interface Neighbours {
  /** The logs whose files could be taken for this one's. */
  logs: Neighbour[];
  /** Whether a transport that does not rotate, and so makes no claim, has this log's `filename` open. */
  hasPlainWriter: boolean;
}

export const NO_NEIGHBOURS: Neighbours = { logs: [], hasPlainWriter: false };

const KEY: unique symbol = Symbol.for('millrace.logFiles.1');
const shared = globalThis as { [KEY]?: { logs: Map<string, Log>; version: number } };
// Shared by all copies of the package in a program. Sealed, since jest rewrites the properties of global objects.
shared[KEY] ??= Object.seal({ logs: new Map(), version: 0 });
const registry = shared[KEY];

/** Changes whenever the result of `neighboursOf` may. */
export const neighboursVersion = (): number => registry.version;

/** Notes that the program writes a log. Call the result when it stops. */
export function registerLog({ folder, filename, pattern, interval, rotates }: FileSettings): () => void {
  const key = `${folder}/${pattern}/${interval ?? rotates}`;
  const log = registry.logs.get(key) ?? { folder, filename, pattern, interval, rotates, users: 0 };
  registry.logs.set(key, log);
  log.users++;
  registry.version++;
  return () => {
    if (--log.users === 0 && registry.logs.size > MOST_REMEMBERED) registry.logs.delete(key);
    registry.version++;
  };
}

/** Whether the files of another log could be taken for files of this one. */
export function looksAlike(settings: FileSettings, { pattern, interval = settings.interval }: Neighbour): boolean {
  // A claim's name does not tell `DATE` from `%DATE%`.
  if (pattern.replaceAll('%', '') === settings.pattern.replaceAll('%', '')) return interval !== settings.interval;
  return namesOf(settings).placeOf(pattern.replaceAll(DATE_TOKEN, '2000-01-01')) !== undefined;
}

export function neighboursOf(settings: FileSettings): Neighbours {
  // A closed log with the same name is this log under its earlier options.
  const isOther = ({ folder, filename, pattern, users }: Log): boolean =>
    folder === settings.folder && (users > 0 || (filename !== settings.filename && pattern !== settings.pattern));
  const others = [...registry.logs.values()].filter(isOther);
  return {
    logs: others.filter((log) => looksAlike(settings, log)).map(({ pattern, interval }) => ({ pattern, interval })),
    hasPlainWriter: others.some(({ pattern, rotates }) => !rotates && pattern === settings.pattern),
  };
}

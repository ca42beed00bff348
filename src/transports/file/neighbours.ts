// Which logs this program writes. `http2.log` looks like a file rotated from `http.log`, and only this list can tell
// the writer of `http.log` that it is not.
import { DATE_TOKEN } from '../../query/sources/rotated-names';
import { type FileSettings, namesOf } from './settings';

/** Logs that have been closed are remembered too, up to this many logs in all. */
const MOST_REMEMBERED = 1000;

interface Log {
  folder: string;
  filename: string;
  pattern: string;
  users: number;
}

const KEY: unique symbol = Symbol.for('millrace.logFiles.1');
const shared = globalThis as { [KEY]?: { logs: Map<string, Log>; version: number } };
// Shared by all copies of the package in a program. Sealed, since jest rewrites the properties of global objects.
shared[KEY] ??= Object.seal({ logs: new Map(), version: 0 });
const registry = shared[KEY];

/** Changes whenever the result of `neighboursOf` may. */
export const neighboursVersion = (): number => registry.version;

/** Notes that the program writes a log. Call the result when it stops. */
export function registerLog({ folder, filename, pattern }: FileSettings): () => void {
  const key = `${folder}/${pattern}`;
  const log = registry.logs.get(key) ?? { folder, filename, pattern, users: 0 };
  registry.logs.set(key, log);
  log.users++;
  registry.version++;
  return () => {
    if (--log.users === 0 && registry.logs.size > MOST_REMEMBERED) registry.logs.delete(key);
    registry.version++;
  };
}

/** Those of `patterns`, the names of other logs, that could be taken for files of this log. */
export function lookAlikes(settings: FileSettings, patterns: string[]): string[] {
  // A claim's name does not tell `DATE` from `%DATE%`.
  const isOwn = (pattern: string): boolean => pattern.replaceAll('%', '') === settings.pattern.replaceAll('%', '');
  return patterns.filter(
    (pattern) => !isOwn(pattern) && namesOf(settings).placeOf(pattern.replaceAll(DATE_TOKEN, '2000-01-01')),
  );
}

/** The names of the program's other logs that could be taken for files of this one. */
export function neighboursOf(settings: FileSettings): string[] {
  // A closed log with the same `filename` is this log under its earlier options.
  const isOther = ({ folder, filename, users }: Log): boolean =>
    folder === settings.folder && (users > 0 || filename !== settings.filename);
  const others = [...registry.logs.values()].filter(isOther);
  return lookAlikes(
    settings,
    others.map(({ pattern }) => pattern),
  );
}

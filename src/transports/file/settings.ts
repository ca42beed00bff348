import { RotatedNames } from '../../query/sources/rotated-names';
import type { Interval } from './options';

/** All that a writer needs. Without `rotationFormat` it can be sent to a thread. */
export interface FileSettings {
  folder: string;
  /** As it was given, without the folder. */
  filename: string;
  /** `filename`, with `%DATE%` added if there is an interval. */
  pattern: string;
  /** Of `filename`. With rotation, other paths are written too. */
  path: string;
  symlink: string | undefined;
  eol: string;
  flags: number;
  mode: number | string | undefined;
  rotates: boolean;
  maxsize: number;
  interval: Interval | undefined;
  timeZone: string | undefined;
  maxFiles: number;
  maxAge: number;
  tailable: boolean;
  rotationFormat: (() => string | number) | undefined;
  zippedArchive: boolean;
  lazy: boolean;
  /** Whether each line is in the file when its call returns. */
  sync: boolean;
  fsync: boolean;
  worker: boolean;
}

const namesBySettings = new WeakMap<FileSettings, RotatedNames>();

/** The names of a log's files. They are kept beside the settings, which have to stay plain data. */
export function namesOf(settings: FileSettings): RotatedNames {
  if (!namesBySettings.has(settings)) namesBySettings.set(settings, new RotatedNames(settings.filename));
  return namesBySettings.get(settings)!;
}

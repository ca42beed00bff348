import { invalidOption, OptionReader } from '../util/options';
import { warnOfOption } from '../util/winston-options';
import { type QueueOptions, readQueueOptions } from './queue-options';
import { findLevel, type Levels, levelNames } from './record/levels';
import { MUTING_LEVELS, nearestLevel, understandLevel } from './record/severity';
import type { AddOptions, TransportLike } from './transport';
import type { LoggerOptions } from './types';

const oneOf = (levels: Levels): string => `one of ${levelNames(levels).join(', ')}`;

/** The level that a setting stands for, with a warning unless it names one. With no setting, every level passes. */
export function readLevel(owner: string, setting: unknown, levels: Levels, fallback: string): string {
  if (!setting) return setting as string;
  const level = understandLevel(levels, setting);
  if (level && (findLevel(levels, setting) || MUTING_LEVELS.includes(level))) return level;
  warnOfOption(owner, 'level', setting, oneOf(levels), `"${level ?? fallback}"`);
  return level ?? fallback;
}

export function checkTransport(transport: unknown): asserts transport is TransportLike {
  if (typeof (transport as TransportLike | null)?.log === 'function') return;
  throw invalidOption('Invalid transport', 'what a logger is given', transport, 'able to log(info, next)');
}

interface CheckedOptions extends Pick<LoggerOptions, 'format'> {
  levels: Levels;
  level: string;
  queue: QueueOptions;
  transports: TransportLike[];
}

/** Checks everything before anything is changed. `present` are the levels that the logger has so far. */
export function readLoggerOptions(options: LoggerOptions, present: Levels): CheckedOptions {
  const read = new OptionReader('logger', options);
  const isLevelSet = (value: unknown): boolean => levelNames(value as Levels).length > 0;
  const levels = read.check('levels', 'an object of level names and numbers', isLevelSet) ?? present;
  const usual = nearestLevel(levels, 'info');
  const level = options.level === undefined ? usual : readLevel('logger', options.level, levels, usual);
  const transports = [options.transports || []].flat();
  transports.forEach(checkTransport);
  const format = options.format ? read.format('format') : undefined;
  return { levels, level, format, transports, queue: readQueueOptions('logger', options.queue) };
}

export function readAddOptions(options: AddOptions, levels: Levels): AddOptions {
  const read = new OptionReader('logger.add', options);
  const level = options.level && understandLevel(levels, options.level);
  if (options.level && !level) throw invalidOption('logger.add', 'level', options.level, oneOf(levels));
  return { level, format: read.format('format'), queue: readQueueOptions('logger.add', options.queue) };
}

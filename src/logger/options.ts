import { type QueueOptions, readQueueOptions } from '../core/queue-options';
import { type Levels, levelNames, rankOf } from '../core/record/levels';
import { nearestLevel } from '../core/record/severity';
import type { AddOptions, TransportLike } from '../core/transport';
import { invalidOption, OptionReader } from '../util/options';
import type { LoggerOptions } from './types';

const REMOVED_IN_WINSTON_3 = ['colors', 'emitErrs', 'formatters', 'padLevels', 'rewriters', 'stripColors'];
/** winston logs nothing at a level it does not know, and these are the names by which people ask for that. */
const MUTING_LEVELS = ['silent', 'off', 'none'];

export function removedInWinston3(name: string): Error {
  return new Error(`${name} was removed in winston 3. Use a custom format instead.`);
}

export function isLevelSetting(levels: Levels, level: unknown): boolean {
  return !level || rankOf(levels, level) !== undefined || MUTING_LEVELS.includes(level as string);
}

export function unknownLevel(owner: string, level: unknown, levels: Levels): TypeError {
  return invalidOption(owner, 'level', level, `one of ${levelNames(levels).join(', ')}`);
}

export function checkTransport(transport: unknown): asserts transport is TransportLike {
  if (typeof (transport as TransportLike | null)?.log === 'function') return;
  throw invalidOption('Invalid transport', 'a transport', transport, 'an object with a log method');
}

const isRank = (value: unknown): boolean => typeof value === 'number';

/** Names with numbers, or a TypeScript enum of them. */
function isLevelSet(value: unknown): boolean {
  const ranks = Object.values(value as object);
  return (
    !Array.isArray(value) &&
    ranks.some(isRank) &&
    ranks.every((rank) => isRank(rank) || isRank(Reflect.get(value as object, `${rank}`)))
  );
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
  const removed = REMOVED_IN_WINSTON_3.find((name) => options[name as keyof LoggerOptions]);
  if (removed) throw removedInWinston3(`The option ${removed}`);
  const levels = read.check('levels', 'an object of level names and numbers', isLevelSet) ?? present;
  const { level = nearestLevel(levels, 'info') } = options;
  if (!isLevelSetting(levels, level)) throw unknownLevel('logger', level, levels);
  const transports = [options.transports ?? []].flat();
  transports.forEach(checkTransport);
  const format = options.format ? read.format('format') : undefined;
  return { levels, level, format, transports, queue: readQueueOptions('logger', options.queue) };
}

export function readAddOptions(options: AddOptions, levels: Levels): AddOptions {
  const read = new OptionReader('logger.add', options);
  if (!isLevelSetting(levels, options.level)) throw unknownLevel('logger.add', options.level, levels);
  return { level: options.level, format: read.format('format'), queue: readQueueOptions('logger.add', options.queue) };
}

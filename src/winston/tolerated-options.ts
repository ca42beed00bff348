// Turns logger options that winston accepts, but the core would refuse, into valid ones.
import type { Levels } from '../core/record/levels';
import { severityOf } from '../core/record/severity';
import type { TransportLike } from '../core/transport';
import type { LoggerOptions } from '../core/types';
import { toText } from '../util/errors';
import { usableFormat, usableOptions, warnOfNearMisses, warnOfOption } from '../util/winston-options';

// biome-ignore format: a list of names
const NAMES = [
  'level', 'levels', 'format', 'transports', 'defaultMeta', 'silent', 'queue', 'exitOnError', 'exceptionHandlers',
  'rejectionHandlers', 'handleExceptions', 'handleRejections',
] as const;
const OTHER_NAMES = { defaultMetadata: 'defaultMeta', formatter: 'format', logLevel: 'level', customLevels: 'levels' };
const REMOVED_IN_WINSTON_3 = ['colors', 'emitErrs', 'formatters', 'padLevels', 'rewriters', 'stripColors'];

export function removedInWinston3(name: string): Error {
  return new Error(`${name} belongs to winston 2, and was removed in version 3. Use a custom format for its job.`);
}

/** winston uses a level as a key, so `['error']` stands for `'error'`. */
export const levelAsKey = (level?: string): string | undefined => (Array.isArray(level) ? toText(level[0]) : level);

/** Takes a whole preset, a list of names, and ranks that are no numbers. Those are then ranked by severity. */
function readLevels(given: Levels): Levels | undefined {
  const set = Object(typeof given.levels === 'object' ? given.levels : typeof given === 'object' ? given : {});
  const names = Array.isArray(set) ? set.map(toText) : Object.keys(set);
  // A TypeScript enum also maps each rank back to its name.
  const isRanked = (name: string): boolean => [set[name], set[toText(set[name])]].some((r) => typeof r === 'number');
  if (set === given && !Array.isArray(set) && names.length > 0 && names.every(isRanked)) return given;
  const instead = names.length > 0 ? `the levels ${names.join(', ')}` : 'the default';
  warnOfOption('logger', 'levels', given, 'an object of level names and numbers', instead);
  const rankOf = (name: string): number => {
    const rank = Number.parseFloat(toText(set[name]));
    return Number.isNaN(rank) ? 24 - (severityOf(name) ?? 9) : rank;
  };
  return names.length > 0 ? Object.fromEntries(names.map((name) => [name, rankOf(name)])) : undefined;
}

function readCrashTransports(name: string, given: unknown): TransportLike[] | undefined {
  const all = [given].flat() as TransportLike[];
  const usable = all.filter((transport) => typeof transport?.log === 'function');
  if (given && usable.length < all.length) warnOfOption('logger', name, given, 'transports', 'only those that are');
  return usable.length > 0 || all.length === 0 ? usable : undefined;
}

export function tolerateLoggerOptions(given: LoggerOptions | undefined): LoggerOptions {
  const options = usableOptions('logger', given);
  const removed = REMOVED_IN_WINSTON_3.find((name) => Reflect.get(options, name));
  if (removed) throw removedInWinston3(`The option ${removed}`);
  warnOfNearMisses('logger', options, NAMES, OTHER_NAMES);
  return {
    // By name, since options may be inherited.
    ...Object.fromEntries(NAMES.map((name) => [name, options[name]])),
    level: levelAsKey(options.level),
    levels: options.levels ? readLevels(options.levels) : undefined,
    // winston throws at the first record for a bad format, so only a silent logger tolerates one.
    format: options.silent ? usableFormat('logger', options.format) : options.format,
    exceptionHandlers: readCrashTransports('exceptionHandlers', options.exceptionHandlers),
    rejectionHandlers: readCrashTransports('rejectionHandlers', options.rejectionHandlers),
  };
}

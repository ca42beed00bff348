import { type Info, LEVEL, levelOf, MESSAGE } from '../core/record/info';
import { assignFields } from '../util/copy';
import { isError, readSafely } from '../util/errors';
import { defineFormat } from './format';
import { IN_NODE } from './runtime';

export interface ErrorsOptions {
  /** Keep the stack, as `stack`. Default false. */
  stack?: boolean;
  /** Keep the cause, as `cause`. Default false. */
  cause?: boolean;
}

/** Turns an Error that was logged as the record, or as its message, into plain fields. */
export const errors = defineFormat<ErrorsOptions>((given, options) => {
  // The common case, without an array to search.
  if (IN_NODE && typeof given.message === 'string' && given.constructor === Object) return given;
  const error = [given, given.message].find(isError);
  if (!error) return given;
  const info = error === (given as unknown) ? ({} as Info) : given;
  const { level } = given;
  assignFields(info, error);
  info.level = level;
  info[LEVEL] = levelOf(given);
  info.message = readSafely(error, 'message');
  if (info === given || !info[MESSAGE]) info[MESSAGE] = info.message;
  if (options.stack) info.stack = readSafely(error, 'stack');
  if (options.cause) info.cause = readSafely(error, 'cause');
  if ('errors' in error) info.errors = readSafely(error, 'errors');
  return info;
});

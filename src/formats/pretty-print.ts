import { type Fields, LEVEL, MESSAGE, SPLAT } from '../core/record/info';
import { errorFields } from '../encode/values';
import { isError } from '../util/errors';
import { inspect } from '../util/platform';
import { defineFormat } from './format';
import { IN_NODE } from './runtime';

export interface PrettyPrintOptions {
  /** Default unlimited. */
  depth?: number;
  /** Default false. */
  colorize?: boolean;
}

/** The record as `util.inspect` shows it. */
export const prettyPrint = defineFormat<PrettyPrintOptions>((info, options) => {
  const {
    [LEVEL]: _level,
    [MESSAGE]: _line,
    [SPLAT]: _splat,
    ...fields
  }: Fields = isError(info) ? errorFields(info) : info;
  info[MESSAGE] = inspect(
    fields,
    IN_NODE ? { depth: options.depth || null, colors: Boolean(options.colorize) } : undefined,
  );
  return info;
});

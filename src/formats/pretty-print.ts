import { LEVEL, MESSAGE, SPLAT } from '../core/record/info';
import { forInspection } from '../encode/inspected';
import { recordFields } from '../encode/values';
import { inspect } from '../util/platform';
import { defineFormat } from './format';

/** The options of `format.prettyPrint()`. */
export interface PrettyPrintOptions {
  /** How many levels of nested objects are shown. Default unlimited. */
  depth?: number;
  /** Colour the values by their types. Default false. */
  colorize?: boolean;
}

/** Makes the line by `util.inspect` of the record. */
export const prettyPrint = /* @__PURE__ */ defineFormat<PrettyPrintOptions>((info, { depth, colorize }) => {
  const { [LEVEL]: _level, [MESSAGE]: _line, [SPLAT]: _splat, ...fields } = recordFields(info);
  const levels = typeof depth === 'number' || typeof depth === 'string' ? Number(depth) || Infinity : Infinity;
  info[MESSAGE] = inspect(forInspection(fields, levels), { depth: levels, colors: Boolean(colorize) });
  return info;
});

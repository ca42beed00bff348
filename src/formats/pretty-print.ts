import { LEVEL, MESSAGE, SPLAT } from '../core/record/info';
import { forInspection } from '../encode/inspected';
import { recordFields } from '../encode/values';
import { thrownMarker } from '../util/errors';
import { inspect } from '../util/platform';
import { defineFormat } from './format';

/** The options of `format.prettyPrint()`. */
export interface PrettyPrintOptions {
  /** How many levels of nested objects are shown. Default unlimited. */
  depth?: number;
  /** Colour the values by their types. Default false. */
  colorize?: boolean;
}

/** The value, or a marker if inspecting it throws. */
function showable(value: unknown): unknown {
  try {
    inspect(forInspection(value, Infinity), { depth: Infinity });
    return value;
  } catch (thrown) {
    return thrownMarker(thrown);
  }
}

/** Makes the line by `util.inspect` of the record. */
export const prettyPrint = /* @__PURE__ */ defineFormat<PrettyPrintOptions>((info, { depth, colorize }) => {
  const { [LEVEL]: _level, [MESSAGE]: _line, [SPLAT]: _splat, ...fields } = recordFields(info);
  const levels = typeof depth === 'number' || typeof depth === 'string' ? Number(depth) || Infinity : Infinity;
  const show = (value: unknown): string =>
    inspect(forInspection(value, levels), { depth: levels, colors: Boolean(colorize) });
  try {
    info[MESSAGE] = show(fields);
  } catch {
    // A value's own inspect method may throw, which must not cost the other fields.
    info[MESSAGE] = show(Object.fromEntries(Object.keys(fields).map((key) => [key, showable(fields[key])])));
  }
  return info;
});

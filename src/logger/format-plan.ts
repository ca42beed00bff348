import type { JsonSettings } from '../encode/settings';
import { errors } from '../formats/errors';
import { Combined } from '../formats/format';
import { Json } from '../formats/json';
import { splat } from '../formats/splat';
import { Timestamp } from '../formats/timestamp';
import type { Format } from '../record/info';

/** A logger's format, taken apart once so that a final `json()` can write bytes instead of a string. */
export interface FormatPlan {
  /** The formats to run, without a final `json()`. */
  steps: readonly Format[];
  /** The settings of that `json()`. */
  json: JsonSettings | undefined;
  /** Whether all that the steps do to a call with a text message and plain fields is to add `timestamp`. */
  isPredictable: boolean;
  timestamp: Timestamp | undefined;
}

/** False for a subclass, and for an instance whose `transform` has been replaced. */
function isUntouched<Instance extends Format>(format: Format, Class: { prototype: Instance }): format is Instance {
  return Object.getPrototypeOf(format) === Class.prototype && !Object.hasOwn(format, 'transform');
}

function flatten(format: Format): Format[] {
  return isUntouched(format, Combined) ? format.steps.flatMap(flatten) : [format];
}

export function planFormat(format: Format): FormatPlan {
  const steps = flatten(format);
  const last = steps.at(-1);
  const json = last && isUntouched(last, Json) && last.settings.compact ? last.settings : undefined;
  if (json) steps.pop();
  const timestamp = steps.find(
    (step): step is Timestamp =>
      isUntouched(step, Timestamp) && !step.options.alias && typeof step.options.format !== 'function',
  );
  const isIdle = (step: Format): boolean => isUntouched(step, errors.Format) || isUntouched(step, splat.Format);
  return { steps, json, timestamp, isPredictable: !!json && steps.every((step) => step === timestamp || isIdle(step)) };
}

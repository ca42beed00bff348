import type { Format } from '../core/record/info';
import type { JsonSettings } from '../encode/settings';
import { errors } from '../formats/errors';
import { Combined } from '../formats/format';
import { Json } from '../formats/json';
import { type LabelOptions, label } from '../formats/label';
import { splat } from '../formats/splat';
import { Timestamp } from '../formats/timestamp';

/** A logger's format, taken apart once so that a final `json()` can write bytes instead of a string. */
export interface FormatPlan {
  /** The formats to run, without a final `json()`. */
  steps: readonly Format[];
  /** The settings of that `json()`. */
  json: JsonSettings | undefined;
  /** Whether all that the steps do to a call with a text message and plain fields is to add the next two. */
  isPredictable: boolean;
  timestamp: Timestamp | undefined;
  label: { label: unknown } | undefined;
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
  const labelAt = steps.findIndex((step) => isUntouched(step, label.Format) && !(step.options as LabelOptions).message);
  // After `label`, `splat` would put the call's own label back.
  const isIdle = (step: Format, at: number): boolean =>
    isUntouched(step, errors.Format) || (isUntouched(step, splat.Format) && (labelAt < 0 || at < labelAt));
  return {
    steps,
    json,
    timestamp,
    label: labelAt < 0 ? undefined : { label: (steps[labelAt].options as LabelOptions).label },
    isPredictable: !!json && steps.every((step, at) => step === timestamp || at === labelAt || isIdle(step, at)),
  };
}

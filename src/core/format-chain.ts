import type { JsonSettings } from '../encode/settings';
import { Combined, isExactly } from '../formats/format';
import { Json } from '../formats/json';
import { replacesLine } from '../formats/line-use';
import type { Format } from './record/info';

/** A format, taken apart so that a final `json()` can write bytes instead of a string. */
export interface FormatChain {
  /** The formats to run, without a final `json()`. */
  steps: readonly Format[];
  /** The settings of that `json()`. */
  json: JsonSettings | undefined;
  /** Whether it may read or keep the line that an earlier format made. */
  readsLine: boolean;
}

function flatten(step: Format): Format[] {
  return isExactly(step, Combined) ? step.steps.flatMap(flatten) : [step];
}

export function chainOf(whole: Format | undefined): FormatChain {
  const steps = whole ? flatten(whole) : [];
  const last = steps.at(-1);
  const json = last && isExactly(last, Json) && last.settings.compact ? last.settings : undefined;
  return { steps: json ? steps.slice(0, -1) : steps, json, readsLine: !replacesLine(steps) };
}

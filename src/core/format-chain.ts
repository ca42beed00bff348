import type { JsonSettings } from '../encode/settings';
import { format } from '../formats';
import { Combined } from '../formats/format';
import { Json } from '../formats/json';
import type { Format } from './record/info';

/** A format, taken apart so that a final `json()` can write bytes instead of a string. */
export interface FormatChain {
  /** The formats to run, without a final `json()`. */
  steps: readonly Format[];
  /** The settings of that `json()`. */
  json: JsonSettings | undefined;
  /** Whether it makes a line of its own, and nothing in it can read the line that an earlier format made. */
  ignoresLine: boolean;
}

const { cli, json, logfmt, logstash, pretty, prettyPrint, simple } = format;
const { align, colorize, errors, label, metadata, ms, padLevels, redact, splat, timestamp, uncolorize } = format;
const LINE_MAKERS = [cli, json, logfmt, logstash, pretty, prettyPrint, simple];
/** These run none of the application's code on the record, and carry nothing from the line into its fields. */
const BLIND_TO_LINE = [align, colorize, errors, label, metadata, ms, padLevels, redact, splat, timestamp, uncolorize];

/** False for a subclass, and for an instance whose `transform` has been replaced. */
export function isExactly<Instance>(step: Format, Class: { prototype: Instance }): step is Instance & Format {
  return Object.getPrototypeOf(step) === Class.prototype && !Object.hasOwn(step, 'transform');
}

function isAmong(step: Format | undefined, factories: Array<{ Format: { prototype: unknown } }>): boolean {
  return step !== undefined && factories.some((factory) => isExactly(step, factory.Format));
}

function flatten(step: Format): Format[] {
  return isExactly(step, Combined) ? step.steps.flatMap(flatten) : [step];
}

export function chainOf(whole: Format | undefined): FormatChain {
  const steps = whole ? flatten(whole) : [];
  const ignoresLine = isAmong(
    steps.find((step) => !isAmong(step, BLIND_TO_LINE)),
    LINE_MAKERS,
  );
  const last = steps.at(-1);
  const settings = last && isExactly(last, Json) && last.settings.compact ? last.settings : undefined;
  return { steps: settings ? steps.slice(0, -1) : steps, json: settings, ignoresLine };
}

/** Whether a format is known to run no code but millrace's. */
export function isBuiltInChain(whole: Format | undefined): boolean {
  return !whole || flatten(whole).every((step) => isAmong(step, [...LINE_MAKERS, ...BLIND_TO_LINE]));
}

// Which built-in formats make a line and which ignore it. The logger can skip making a line that a transport's format
// is sure to replace.
import type { Format } from '../core/record/info';
import { isExactly } from './format';
import { format } from './index';

const { cli, json, logfmt, logstash, pretty, prettyPrint, simple } = format;
const { align, colorize, errors, label, metadata, ms, padLevels, redact, splat, timestamp, uncolorize } = format;
const MAKE_A_LINE = [cli, json, logfmt, logstash, pretty, prettyPrint, simple];
/** These never pass the record to the application's code, and copy nothing from the line into its fields. */
const IGNORE_THE_LINE = [align, colorize, errors, label, metadata, ms, padLevels, redact, splat, timestamp, uncolorize];

function isAmong(step: Format | undefined, factories: Array<{ Format: { prototype: unknown } }>): boolean {
  return step !== undefined && factories.some((factory) => isExactly(step, factory.Format));
}

/** Whether the steps make a line of their own before anything can read an earlier one. */
export function replacesLine(steps: readonly Format[]): boolean {
  return isAmong(
    steps.find((step) => !isAmong(step, IGNORE_THE_LINE)),
    MAKE_A_LINE,
  );
}

export function areBuiltIn(steps: readonly Format[]): boolean {
  return steps.every((step) => isAmong(step, MAKE_A_LINE) || isAmong(step, IGNORE_THE_LINE));
}

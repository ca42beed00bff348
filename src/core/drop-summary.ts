// The record that tells a destination what it has missed.
import { runSteps } from '../formats/format';
import { json } from '../formats/json';
import { clock } from '../util/clock';
import { shallowCopy } from '../util/copy';
import { plural } from '../util/plural';
import { type Format, type Info, LEVEL, MESSAGE } from './record/info';

export function dropSummary(dropped: number): { message: string; dropped: number } {
  return { message: `millrace dropped ${plural(dropped, 'record')}`, dropped };
}

/** Runs the logger's format and then the transport's. Neither a filter nor a fault in them may hide a loss. */
export function formatSummary(raw: Info, format: Format, own: Format | undefined): Info {
  const plain = json().transform({ ...raw, timestamp: new Date(clock.now()).toISOString() });
  const info = tryFormat(format, raw) ?? plain;
  return (own && tryFormat(own, info)) ?? info;
}

function tryFormat(format: Format, info: Info): Info | undefined {
  try {
    const result = runSteps([format], shallowCopy(info));
    if (!result) return undefined;
    return Object.assign(result, { [LEVEL]: info[LEVEL], [MESSAGE]: result[MESSAGE] ?? info[MESSAGE] });
  } catch {
    return undefined;
  }
}

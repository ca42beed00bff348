// The most common call, encoded straight from its arguments with no record made. A property test holds that the bytes
// are those that the record would give. This is the hottest code there is, and it keeps to one long function: V8
// compiles a short one by itself and again inside each caller, and a short run spends much of its time on that.
import { appendParts } from '../encode/json-bytes';
import { releaseScratch, scratch } from '../encode/line-bytes';
import type { JsonSettings } from '../encode/settings';
import { errors } from '../formats/errors';
import { isExactly } from '../formats/format';
import { type LabelOptions, label } from '../formats/label';
import { splat } from '../formats/splat';
import { Timestamp } from '../formats/timestamp';
import { isEnumerable, isObject } from '../util/copy';
import { toError } from '../util/errors';
import { acceptLine } from './accept-line';
import { calls, runDeferred } from './after-call';
import type { Scope } from './call-shapes';
import { fanOut } from './exit';
import type { Outlet } from './outlet';
import { type Format, SPLAT } from './record/info';
import { shared } from './record/shared';
import { countTokens, fillTokens } from './record/tokens';

/** All that a format does to a call with a text message and plain fields, if it does no more than this. */
export interface Shortcut {
  json: JsonSettings;
  /** Whether it has `splat`. */
  fillsTokens: boolean;
  timestamp: Timestamp | undefined;
  label: LabelOptions | undefined;
}

interface ShortRoute {
  level: string;
  isUrgent: boolean;
  outlets: readonly Outlet[];
  shortcut: Shortcut | undefined;
}

interface Group {
  steps: readonly Format[];
  json: JsonSettings | undefined;
  outlets: readonly Outlet[];
}

/** For a route whose outlets all take bytes. `later` has the groups of the transports' own formats. */
export function planShortcut(first: Group, later: Group[]): Shortcut | undefined {
  const { json, outlets } = later[0] ?? first;
  if (outlets.length < first.outlets.length) return undefined;
  const steps = [first, ...later].flatMap((group) => group.steps);
  const timestamp = steps.find(
    (step): step is Timestamp =>
      isExactly(step, Timestamp) && !step.options.alias && typeof step.options.format !== 'function',
  );
  const labelAt = steps.findIndex((step) => isExactly(step, label.Format) && !(step.options as LabelOptions).message);
  // After `label`, `splat` would put the call's own label back.
  const doesNothing = (step: Format, at: number): boolean =>
    isExactly(step, errors.Format) || (isExactly(step, splat.Format) && (labelAt < 0 || at < labelAt));
  if (
    !json?.deterministic ||
    !steps.every((step, at) => step === timestamp || at === labelAt || doesNothing(step, at))
  ) {
    return undefined;
  }
  return {
    json,
    fillsTokens: steps.some((step) => isExactly(step, splat.Format)),
    timestamp,
    label: steps[labelAt]?.options as LabelOptions | undefined,
  };
}

/** The message that `splat` would make, if each value has a token and none needs a closer look. */
function fillIfOnlyTokens(template: string, args: unknown[]): string | undefined {
  for (let i = 1; i < args.length; i++)
    if (typeof args[i] !== 'string' && typeof args[i] !== 'number') return undefined;
  return countTokens(template) === args.length - 1 ? fillTokens(template, args, 1) : undefined;
}

/** The message of `log({ message, ...fields })`, unless the object brings arguments for `splat`. */
function messageOfEntry(entry: unknown): unknown {
  try {
    return isObject(entry) && entry[SPLAT] === undefined && isEnumerable(entry, 'message') ? entry.message : undefined;
  } catch {
    return undefined;
  }
}

function giveLine({ outlets, level, isUrgent }: ShortRoute, index: number, start: number): void {
  try {
    acceptLine(outlets[index], start, level, isUrgent);
  } catch (thrown) {
    outlets[index].counters.countFailed(toError(thrown));
  }
}

function giveLineToAll(route: ShortRoute, start: number): void {
  fanOut(route.outlets.length, (index) => giveLine(route, index, start));
}

/** Returns false, having done nothing, if the call needs a record. */
export function writeCall(route: ShortRoute, scope: Scope, args: unknown[]): boolean {
  const { shortcut, outlets, level } = route;
  if (shortcut === undefined || args.length === 0) return false;
  let message = args[0];
  let meta: unknown;
  if (typeof message !== 'string') {
    meta = message;
    message = args.length === 1 ? messageOfEntry(meta) : undefined;
  } else if (args.length === 2 && !message.includes('%')) meta = args[1];
  else if (args.length > 1) message = shortcut.fillsTokens ? fillIfOnlyTokens(message, args) : undefined;
  if (typeof message !== 'string') return false;
  for (let i = 0; i < outlets.length; i++) if (outlets[i].publicChannel.isOutdated) return false;
  const start = scratch.end;
  calls.depth++;
  try {
    try {
      const context = shared.context?.getStore();
      const time = shortcut.timestamp?.now();
      const isEntry = typeof args[0] !== 'string';
      const labelled = shortcut.label && { label: shortcut.label.label };
      if (!appendParts(shortcut.json, scope, context, meta, isEntry, labelled, level, message, time)) return false;
    } catch {
      return false;
    }
    if (outlets.length === 1) giveLine(route, 0, start);
    else giveLineToAll(route, start);
  } finally {
    calls.depth--;
    scratch.end = start;
  }
  releaseScratch();
  if (calls.hasDeferred) runDeferred();
  return true;
}

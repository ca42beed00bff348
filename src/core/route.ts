import { appendLine, releaseScratch, scratch, textOfLine } from '../encode/line-bytes';
import type { JsonSettings } from '../encode/settings';
import { stringify } from '../encode/stringify';
import { Combined, isExactly, runSteps } from '../formats/format';
import { Json } from '../formats/json';
import { replacesLine } from '../formats/line-use';
import { shallowCopy } from '../util/copy';
import { toError } from '../util/errors';
import { acceptLine } from './accept-line';
import { calls, runDeferred } from './after-call';
import { fanOut } from './exit';
import { Outlet } from './outlet';
import { type Format, type Info, LEVEL, levelOf, MESSAGE } from './record/info';
import { planShortcut, type Shortcut } from './shortcut';

/** Outlets that get the same line. A route's first group runs the logger's format, and each other a transport's. */
interface Group {
  /** The formats to run. A final `json()` is left out, so that it can write bytes instead of a string. */
  steps: readonly Format[];
  /** The settings of that `json()`. */
  json: JsonSettings | undefined;
  /** Whether the format may read or keep the line that an earlier one made. */
  readsLine: boolean;
  outlets: readonly Outlet[];
  /** In the order of the transports: an outlet, or the group of the outlets that have one format of their own. */
  targets: Array<Outlet | Group>;
  /** Whether some target takes the line as bytes, and whether one reads it from the record. */
  needsBytes: boolean;
  needsText: boolean;
}

/** What a route needs of the logger. */
export interface RouteOwner {
  /** How many records a format has rejected. */
  filtered: number;
  /** The route for a record that a format has moved to another level, or that tells of a crash. */
  reroute(route: Route, info: Info, crash: string | undefined): Route;
  /** Deals with a record for which there is no outlet. */
  onUnrouted(route: Route, info: Info, unformatted: Info | undefined): void;
  onFormatError(error: Error): void;
}

/** The formats that a format is combined of. */
export function stepsOf(format: Format | undefined): Format[] {
  if (!format) return [];
  return isExactly(format, Combined) ? format.steps.flatMap(stepsOf) : [format];
}

function groupOf(format: Format | undefined, outlets: readonly Outlet[], targets: Group['targets']): Group {
  const steps = stepsOf(format);
  const readsLine = !replacesLine(steps);
  const last = steps.at(-1);
  const json = last && isExactly(last, Json) && last.settings.compact ? last.settings : undefined;
  if (json) steps.pop();
  const needsBytes = targets.some((target) => target instanceof Outlet && target.takesBytes);
  const needsText = targets.some((target) => target.readsLine);
  return { steps, json, readsLine, outlets, targets, needsBytes, needsText };
}

function groupByFormat(outlets: readonly Outlet[]): Group['targets'] {
  return [...new Set(outlets.map((outlet): Outlet | Format => outlet.format ?? outlet))].map((key) => {
    if (key instanceof Outlet) return key;
    const sharing = outlets.filter((outlet) => outlet.format === key);
    return groupOf(key, sharing, sharing);
  });
}

/**
 * The way of one level's records, worked out when the set-up changes. Each format runs once for a record, each line is
 * encoded once, and no line is made that nothing can read.
 */
export class Route {
  readonly shortcut: Shortcut | undefined;
  /** Whether nothing is done to a record before a transport reads its fields. */
  readonly showsRecordAsGiven: boolean;
  /** The logger's answer, once it has been asked. Unlike `isOff` it goes by levels alone, as in winston. */
  isLevelEnabled: boolean | undefined = undefined;
  private readonly first: Group;

  constructor(
    private readonly owner: RouteOwner,
    format: Format | undefined,
    readonly level: string,
    /** The level setting of the logger or child that this route is for. */
    readonly threshold: string,
    readonly outlets: readonly Outlet[],
    /** Whether the level's records are not even made. */
    readonly isOff: boolean,
    /** `error` and worse are written at once. */
    readonly isUrgent: boolean,
  ) {
    this.first = groupOf(format, outlets, groupByFormat(outlets));
    const { steps, targets } = this.first;
    const later = targets.filter((target): target is Group => !(target instanceof Outlet));
    const areAllBytes = outlets.length > 0 && outlets.every((outlet) => outlet.takesBytes);
    this.showsRecordAsGiven = steps.length === 0 && later.length === 0 && !areAllBytes;
    this.shortcut = areAllBytes ? planShortcut(this.first, later) : undefined;
  }

  /** Formats a record and hands it to the outlets. A throw on the way is that record's failure. */
  dispatch(raw: Info): void {
    const start = scratch.end;
    let route: Route = this;
    calls.depth++;
    try {
      const unformatted = this.outlets.length === 0 ? shallowCopy(raw) : undefined;
      // Read before the formats run, since `metadata` moves these fields under another key.
      let crash = raw.exception === true ? 'exception' : raw.rejection ? 'rejection' : undefined;
      const info = runSteps(this.first.steps, raw);
      if (info) {
        info[LEVEL] ??= this.level;
        if (info.exception === true) crash ??= 'exception';
        if (info[LEVEL] !== this.level || crash !== undefined) route = this.owner.reroute(this, info, crash);
        if (route.outlets.length > 0) route.deliver(route.first, info);
        else this.owner.onUnrouted(route, this.withLine(info), unformatted);
      } else this.owner.filtered++;
    } catch (thrown) {
      route.fail(thrown);
    } finally {
      calls.depth--;
      scratch.end = start;
    }
    releaseScratch();
    if (calls.hasDeferred) runDeferred();
  }

  /** Accounts for a record that could not be made or formatted. The error is reported once. */
  fail(thrown: unknown, outlets = this.outlets): void {
    const error = toError(thrown);
    if (outlets.length === 0) this.owner.onFormatError(error);
    for (const outlet of outlets) outlet.counters.countFailed(error, outlet !== outlets[0]);
  }

  private withLine(info: Info): Info {
    if (this.first.json) info[MESSAGE] = stringify(info, this.first.json);
    return info;
  }

  private deliver(group: Group, info: Info): void {
    const { json } = group;
    const start = scratch.end;
    if (group.needsBytes) appendLine(info, json);
    if (group.needsText && json) info[MESSAGE] = group.needsBytes ? textOfLine(start) : stringify(info, json);
    if (group.targets.length === 1) this.give(group, 0, info, start);
    else this.giveToAll(group, info, start);
  }

  private giveToAll(group: Group, info: Info, start: number): void {
    fanOut(group.targets.length, (index) => this.give(group, index, info, start));
  }

  private give(group: Group, index: number, info: Info, start: number): void {
    const target = group.targets[index];
    try {
      if (!(target instanceof Outlet)) this.formatAndDeliver(target, info);
      else if (group.needsBytes && target.takesBytes) acceptLine(target, start, levelOf(info), this.isUrgent);
      else {
        // Each transport with a format may change its record, even if they share the format.
        const needsCopy = group !== this.first && index + 1 < group.targets.length;
        target.accept(needsCopy ? shallowCopy(info) : info, this.isUrgent, this.threshold);
      }
    } catch (thrown) {
      this.fail(thrown, target instanceof Outlet ? [target] : target.outlets);
    }
  }

  private formatAndDeliver(group: Group, given: Info): void {
    const info = runSteps(group.steps, shallowCopy(given));
    if (!info) {
      this.owner.filtered += group.outlets.length;
      return;
    }
    info[LEVEL] ??= given[LEVEL];
    if (!group.json) info[MESSAGE] ??= given[MESSAGE];
    this.deliver(group, info);
  }
}

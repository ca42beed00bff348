import { json } from '../formats/json';
import { atTime, clock } from '../util/clock';
import { uncaptured } from '../util/console';
import { Backlog } from './backlog';
import type { Outlet } from './outlet';
import { Outlets } from './outlets';
import { type Format, type Info, levelOf } from './record/info';
import { findLevel, type Levels, npm, passes, rankOf } from './record/levels';
import { nearestLevel, understandLevel } from './record/severity';
import { Route, type RouteOwner } from './route';
import { watchedValues } from './watch';

/** The routes of the loggers that have one level setting, by `levelId`. Each is worked out at its first use. */
export type Routes = Array<Route | undefined>;

const levelIds = new Map<unknown, number>();

/** A small number for a configured level name, the same in every logger. */
export function levelId(level: string): number {
  if (!levelIds.has(level)) levelIds.set(level, levelIds.size);
  return levelIds.get(level)!;
}

/** Stands in for the format on the route of a level that the logger does not have. */
const REFUSE_LEVEL: Format = {
  transform(info) {
    uncaptured('error')('[winston] Unknown logger level: %s', levelOf(info));
    return false;
  },
};

/** What a logger shares with its children: the levels, the format and the outlets, and the routes made of them. */
export class Router implements RouteOwner {
  levels: Levels = npm.levels;
  format: Format = json();
  filtered = 0;
  readonly outlets: Outlets;
  readonly backlog = new Backlog();
  /** The transports that have the record of the present crash from another logger. */
  hasCrashRecord: ReadonlySet<object> | undefined = undefined;
  /** By level setting. That is one of the logger's levels or a word for none, so there are few. */
  private readonly tables = new Map<string, Routes>();
  private readonly seenValues: unknown[] = [];

  constructor(readonly logger: Outlets['logger'] & { level: string }) {
    this.outlets = new Outlets(logger, () => this.forgetRoutes());
  }

  /** Whether records are kept for the first transport that is added. */
  get isHolding(): boolean {
    return this.outlets.current.every((outlet) => outlet.onlyCrashes);
  }

  forgetRoutes(): void {
    for (const routes of this.tables.values()) routes.fill(undefined);
  }

  routesFor(threshold: string): Routes {
    const routes = this.tables.get(threshold) ?? new Array(levelIds.size).fill(undefined);
    this.tables.set(threshold, routes);
    return routes;
  }

  route(level: string, threshold: string, routes = this.routesFor(threshold)): Route {
    const id = levelIds.get(level);
    const known = id === undefined ? undefined : routes[id];
    if (known) return known;
    const name = findLevel(this.levels, level);
    if (name === undefined) return this.plan(level, threshold, REFUSE_LEVEL);
    if (name !== level) return this.route(name, threshold);
    const table = this.outlets.current.every((outlet) => outlet.seesChanges) ? routes : this.checkedRoutes(threshold);
    table[levelId(level)] ??= this.plan(level, threshold, this.format);
    return table[levelId(level)]!;
  }

  /** The least severe level that an outlet takes, from a logger with this level setting. */
  thresholdOf({ options, transport }: Outlet, threshold: string): string {
    const own = options.level || transport.level;
    return own ? (understandLevel(this.levels, own) ?? 'none') : threshold;
  }

  /** An exception goes only to the transports that handle them. A rejection goes to its handlers as well. */
  reroute(planned: Route, info: Info, crash: string | undefined): Route {
    const route = this.route(levelOf(info), planned.threshold);
    if (crash === undefined) return route;
    const outlets = this.outlets.current.filter((outlet) => {
      const { silent, handleExceptions, handleRejections } = outlet.transport;
      if (silent || this.hasCrashRecord?.has(outlet.transport)) return false;
      if (outlet.onlyCrashes) return outlet.onlyCrashes.has(crash);
      if (info.exception === true) return handleExceptions;
      const isHandler = crash === 'exception' ? handleExceptions : handleRejections;
      return route.outlets.includes(outlet) || (route.isUrgent && isHandler);
    });
    return new Route(this, this.format, route.level, route.threshold, outlets, route.isOff, route.isUrgent);
  }

  onUnrouted({ threshold }: Route, formatted: Info, raw: Info | undefined): void {
    if (!raw || !this.isHolding) this.filtered++;
    else if (formatted.exception !== true) {
      const childLevel = threshold === this.logger.level ? undefined : threshold;
      this.backlog.hold({ raw, formatted, format: this.format, childLevel, time: clock.now() });
    }
  }

  onFormatError(error: Error): void {
    this.outlets.stderr.add(`the format failed: ${error.message}`);
  }

  /** Gives the transports what was logged while there were none. */
  releaseBacklog(): void {
    if (this.isHolding) return;
    const { records, dropped } = this.backlog.take();
    for (const { raw, time, formatted, format, childLevel } of records) {
      const isFormatted = format === this.format;
      const route = this.plan(
        levelOf(formatted),
        childLevel ?? this.logger.level,
        isFormatted ? undefined : this.format,
      );
      if (route.isOff) this.filtered++;
      else atTime(time, () => route.dispatch(isFormatted ? formatted : raw));
    }
    this.countDropped(dropped);
  }

  /** Counts records that a backlog had no room for. The warning on stderr stands in for a summary record. */
  countDropped(count: number): void {
    if (count === 0) return;
    for (const outlet of this.outlets.current) if (!outlet.onlyCrashes) outlet.counters.countDropped(count, 'overflow');
  }

  /**
   * The routes for transports whose settings can change unnoticed. No logger caches this table, so each call comes
   * here, and the routes are discarded if a setting has changed.
   */
  private checkedRoutes(threshold: string): Routes {
    let at = 0;
    for (const { transport } of this.outlets.current) {
      for (const value of watchedValues(transport)) {
        if (value !== this.seenValues[at]) this.forgetRoutes();
        this.seenValues[at++] = value;
      }
    }
    return this.routesFor(`checked ${threshold}`);
  }

  private plan(level: string, threshold: string, format: Format | undefined): Route {
    const { levels } = this;
    const outlets = this.outlets.current.filter((outlet) => {
      const limit =
        outlet.publicChannel.appliesLevel && !outlet.options.level ? undefined : this.thresholdOf(outlet, threshold);
      return !outlet.onlyCrashes && !outlet.transport.silent && passes(levels, level, limit);
    });
    const isTaken = this.isHolding ? passes(levels, level, threshold) : outlets.length > 0;
    const isOff = !isTaken && rankOf(levels, level) !== undefined;
    const isUrgent = passes(levels, level, nearestLevel(levels, 'error'));
    return new Route(this, format, level, threshold, outlets, isOff, isUrgent);
  }
}

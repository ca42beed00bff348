import { type Levels, rankOf } from '../core/record/levels';
import { nearestLevel } from '../core/record/severity';
import type { Lane, Outlet } from '../delivery/outlet';

/** Where the records of one level go. */
export interface Route {
  level: string;
  /** Whether nothing takes them. */
  isOff: boolean;
  isKnown: boolean;
  /** `error` and worse are written at once. */
  isUrgent: boolean;
  outlets: readonly Outlet[];
  /** The outlets' lanes, if every one of them has one. */
  lanes: readonly Lane[] | undefined;
}

const levelIds = new Map<unknown, number>();

/** A small number for a configured level name, the same in every logger. */
export function levelId(level: string): number {
  if (!levelIds.has(level)) levelIds.set(level, levelIds.size);
  return levelIds.get(level)!;
}

/** Whether a record at `level` passes `limit`. With no limit everything does. */
export function passes(levels: Levels, level: string, limit: string | null | undefined): boolean {
  const rank = rankOf(levels, level);
  return rank !== undefined && (!limit || rank <= (rankOf(levels, limit) ?? -Infinity));
}

/** The routes of the loggers that have one level setting. Each is worked out at its first use after a change. */
export class Gate {
  /** By `levelId`. */
  routes: Array<Route | undefined> = [];

  constructor(
    readonly level: string,
    private readonly source: { readonly levels: Levels; readonly outlets: readonly Outlet[] },
  ) {}

  route(level: string): Route {
    const id = levelIds.get(level);
    return (id === undefined ? undefined : this.routes[id]) ?? this.plan(level);
  }

  reset(): void {
    this.routes = new Array(levelIds.size).fill(undefined);
  }

  private plan(level: string): Route {
    const { levels, outlets: all } = this.source;
    const regular = all.filter((outlet) => !outlet.onlyCrashes);
    const outlets = regular.filter(
      (outlet) => !outlet.transport.silent && passes(levels, level, outlet.level || this.level),
    );
    const lanes = outlets.flatMap((outlet) => outlet.lane ?? []);
    const isKnown = rankOf(levels, level) !== undefined;
    const route: Route = {
      level,
      isKnown,
      // With no transports, what passes the logger's level is held for the first one.
      isOff: isKnown && (regular.length > 0 ? outlets.length === 0 : !passes(levels, level, this.level)),
      isUrgent: passes(levels, level, nearestLevel(levels, 'error')),
      outlets,
      lanes: lanes.length > 0 && lanes.length === outlets.length ? lanes : undefined,
    };
    if (isKnown && regular.every((outlet) => outlet.isWatched)) this.routes[levelId(level)] = route;
    return route;
  }
}

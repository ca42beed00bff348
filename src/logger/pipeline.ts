import type { QueueOptions } from '../core/queue-options';
import { type Format, type Info, LEVEL, levelOf, MESSAGE } from '../core/record/info';
import { type Levels, npm } from '../core/record/levels';
import { nearestLevel } from '../core/record/severity';
import type { Outlet, OutletOwner } from '../delivery/outlet';
import { StderrReport } from '../delivery/stderr-report';
import { dropSummary } from '../delivery/summary';
import { stringify } from '../encode/stringify';
import { runSteps } from '../formats/format';
import { json } from '../formats/json';
import { atTime, clock } from '../util/clock';
import { uncaptured } from '../util/console';
import { shallowCopy } from '../util/copy';
import { toError } from '../util/errors';
import { Backlog } from './backlog';
import { type FormatPlan, planFormat } from './format-plan';
import { Gate, type Route } from './gate';
import { Outlets } from './outlets';
import type { Scope } from './scope';
import { writeInfo } from './shortcut';
import { infoFromEntry } from './winston-calls';

/** What a pipeline needs of its root logger. */
export interface PipelineOwner extends Scope {
  levels: Levels;
  _gate: Gate;
  emit(event: string, ...values: unknown[]): boolean;
  listenerCount(event: string): number;
}

const readsLine = (outlet: Outlet): boolean => outlet.readsLine;

/** The way from a record to the outlets. A logger shares it with all its children. */
export class Pipeline implements OutletOwner {
  levels: Levels = npm.levels;
  format: Format = json();
  plan: FormatPlan = planFormat(this.format);
  queue: QueueOptions = {};
  filtered = 0;
  profilesStarted = 0;
  readonly members = new Outlets(this);
  readonly backlog = new Backlog();
  private readonly gates = new Map<string, Gate>();
  private readonly stderr = new StderrReport();
  private isAdding = false;
  private room: { promise: Promise<void>; resolve(): void } | undefined;

  constructor(readonly logger: PipelineOwner) {}

  get outlets(): readonly Outlet[] {
    return this.members.current;
  }

  /** Whether a queue that may not drop is at its capacity. */
  get isFull(): boolean {
    return this.outlets.some((outlet) => outlet.state === 'open' && outlet.courier.isFull);
  }

  setFormat(format: Format): void {
    this.format = format;
    this.plan = planFormat(format);
  }

  /** `level` is one of the logger's levels, or a word for none, so there are few gates. */
  gate(level: string): Gate {
    const gate = this.gates.get(level) ?? new Gate(level, this);
    this.gates.set(level, gate);
    return gate;
  }

  /** Formats a record and hands it to the outlets. Never throws. */
  dispatch(raw: Info, planned: Route, gate: Gate): void {
    const { steps, json } = this.plan;
    const unformatted = planned.outlets.length === 0 ? shallowCopy(raw) : undefined;
    // Read first, since a format such as `metadata` moves the mark.
    const crash = raw.exception === true ? 'exception' : raw.rejection ? 'rejection' : undefined;
    let route = planned;
    let info: Info | false;
    try {
      info = route.isKnown ? runSteps(steps, raw) : this.refuseUnknown(route.level);
      if (info) {
        info[LEVEL] ??= route.level;
        // A format may move a record to another level.
        if (info[LEVEL] !== route.level) route = gate.route(levelOf(info));
        if (crash !== undefined || info.exception === true) route = this.crashRoute(crash ?? 'exception', info, route);
        if (json !== undefined) {
          if (route.lanes !== undefined && writeInfo(route, info, json)) return;
          if (route.outlets.length === 0 || route.outlets.some(readsLine)) info[MESSAGE] = stringify(info, json);
        }
      }
    } catch (thrown) {
      this.fail(route, thrown);
      return;
    }
    const { outlets, isUrgent } = route;
    if (info && outlets.length > 0) for (let i = 0; i < outlets.length; i++) outlets[i].offer(info, isUrgent);
    else if (info && unformatted && this.isHolding) this.hold(unformatted, info, gate);
    else this.filtered++;
  }

  /** Runs a task that adds transports, and then gives all of them what was logged while there were none. */
  whileAdding(task: () => void): void {
    const wasAdding = this.isAdding;
    this.isAdding = true;
    try {
      task();
    } finally {
      this.isAdding = wasAdding;
    }
    if (!wasAdding && !this.isHolding) this.releaseBacklog();
  }

  private releaseBacklog(): void {
    const { records, dropped } = this.backlog.take();
    for (const { raw, time, formatted, format, childLevel } of records) {
      const gate = childLevel ? this.gate(childLevel) : this.logger._gate;
      const route = gate.route(levelOf(formatted));
      if (route.isOff) this.filtered++;
      else if (format !== this.format) atTime(time, () => this.dispatch(raw, route, gate));
      else for (const outlet of route.outlets) outlet.offer(formatted, route.isUrgent);
    }
    this.countDropped(dropped);
  }

  /** Counts records that a backlog had no room for. The warning on stderr stands in for a summary record. */
  countDropped(count: number): void {
    if (count > 0) for (const outlet of this.outlets) if (!outlet.onlyCrashes) outlet.courier.refuse(count, 'overflow');
  }

  /** Resolves, just after the logger's 'drain', when no queue is full. */
  whenRoom(): Promise<void> {
    if (!this.room) {
      let resolve!: () => void;
      const promise = new Promise<void>((settle) => {
        resolve = settle;
      });
      this.room = { promise: promise.then(() => void this.announce('drain')), resolve };
    }
    return this.room.promise;
  }

  onRoom(): void {
    if (this.room === undefined || this.isFull) return;
    this.room.resolve();
    this.room = undefined;
  }

  onEnded(outlet: Outlet): void {
    this.members.remove([outlet]);
  }

  onRoutesChanged(): void {
    for (const gate of this.gates.values()) gate.reset();
  }

  announce(event: string, ...values: unknown[]): boolean {
    if (this.logger.listenerCount(event) === 0) return false;
    try {
      this.logger.emit(event, ...values);
    } catch (thrown) {
      this.stderr.add(`a '${event}' listener threw: ${toError(thrown).message}`);
    }
    return true;
  }

  summarize(dropped: number): Info {
    const raw = infoFromEntry(this.logger, nearestLevel(this.levels, 'warn'), dropSummary(dropped));
    try {
      const info = runSteps([this.format], shallowCopy(raw));
      if (info) return Object.assign(info, { [LEVEL]: raw.level });
    } catch {
      // Neither a filter nor a fault in the format may hide a loss.
    }
    raw.timestamp = new Date(clock.now()).toISOString();
    return json().transform(raw);
  }

  private get isHolding(): boolean {
    return this.outlets.every((outlet) => outlet.onlyCrashes);
  }

  private hold(raw: Info, formatted: Info, gate: Gate): void {
    if (formatted.exception === true) return;
    const childLevel = gate === this.logger._gate ? undefined : gate.level;
    this.backlog.hold({ raw, formatted, format: this.format, childLevel });
  }

  private refuseUnknown(level: string): false {
    uncaptured('error')('[winston] Unknown logger level: %s', level);
    return false;
  }

  /** An exception goes only to the transports that handle them. A rejection goes to its handlers as well. */
  private crashRoute(kind: string, info: Info, route: Route): Route {
    const outlets = this.outlets.filter((outlet) => {
      const { silent, handleExceptions, handleRejections } = outlet.transport;
      if (silent) return false;
      if (outlet.onlyCrashes) return outlet.onlyCrashes.has(kind);
      if (info.exception === true) return handleExceptions;
      return (
        route.outlets.includes(outlet) ||
        (route.isUrgent && (kind === 'exception' ? handleExceptions : handleRejections))
      );
    });
    return { ...route, outlets, lanes: undefined };
  }

  /** Accounts for a record that could not be made or formatted. */
  fail({ outlets }: Route, thrown: unknown): void {
    const error = toError(thrown);
    if (outlets.length === 0) this.stderr.add(`the format failed: ${error.message}`);
    for (const outlet of outlets) outlet.courier.reject(error, outlet !== outlets[0]);
  }
}

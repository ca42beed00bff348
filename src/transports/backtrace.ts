import { Outlet, type OutletOwner } from '../core/outlet';
import { type Info, LEVEL, levelOf, MESSAGE } from '../core/record/info';
import { type Levels, npm, rankOf } from '../core/record/levels';
import { nearestLevel, severityOf } from '../core/record/severity';
import type { AnyTransport, TransportLike } from '../core/transport';
import { runSteps } from '../formats/format';
import { json } from '../formats/json';
import { BoundedMap } from '../util/bounded-map';
import { shallowCopy } from '../util/copy';
import { toError } from '../util/errors';
import { fieldAt } from '../util/fields';
import { invalidOption, OptionReader } from '../util/options';
import { Queue } from '../util/queue';
import { foreignChannelOf } from './foreign';
import { Transport, type TransportOptions } from './transport';

const MOST_GROUPS = 1000;

export interface BacktraceTransportOptions extends TransportOptions {
  /** Where released records go. */
  transport: TransportLike;
  /** A record at this level or worse releases those held before it. Default `'error'`. */
  trigger?: string;
  /** A field, such as `'requestId'`. Each of its values has its own records and its own triggers. */
  by?: string;
  /** How many records are held, per value of `by`. Default 100. */
  capacity?: number;
}

/**
 * Holds less severe records, and passes them on only when a trigger comes.
 * It holds the newest `capacity` records for each of the 1000 most recent values of `by`. Older ones are discarded,
 * and are not counted as dropped.
 */
export class Backtrace extends Transport {
  name: string;
  declare private readonly levels?: Levels;
  declare private readonly parent?: { emit(event: string, ...values: unknown[]): boolean } | null;
  private readonly target: AnyTransport;
  private readonly trigger: string;
  private readonly by: string | undefined;
  private readonly capacity: number;
  private readonly groups = new BoundedMap<Queue<Info>>(MOST_GROUPS);
  private outlet: Outlet | undefined;
  private resume: (() => void) | undefined;

  constructor(options: BacktraceTransportOptions) {
    const read = new OptionReader('Backtrace', options);
    super(options);
    const isTransport = (value: unknown): boolean => typeof (value as TransportLike).log === 'function';
    this.target = (read.check('transport', 'a transport', isTransport) ?? read.missing('transport')) as AnyTransport;
    this.name = read.string('name') ?? 'backtrace';
    this.trigger = read.string('trigger') ?? 'error';
    this.on('pipe', () => {
      if (rankOf(this.levels ?? npm.levels, this.trigger) !== undefined || severityOf(this.trigger)) return;
      throw invalidOption('Backtrace', 'trigger', this.trigger, "one of the logger's levels");
    });
    this.by = read.string('by');
    this.capacity = read.number('capacity', 1) ?? 100;
    if (typeof this.target.query === 'function') Object.assign(this, { query: this.target.query.bind(this.target) });
  }

  override log(info: Info, next: () => void = () => {}): void {
    const levels: Levels = this.levels ?? npm.levels;
    const key = this.by === undefined ? undefined : fieldAt(info, this.by);
    const held = this.groups.obtain(key, () => new Queue());
    held.push(info);
    if ((rankOf(levels, levelOf(info)) ?? Infinity) > levels[nearestLevel(levels, this.trigger)]) {
      if (held.length > this.capacity) held.shift();
      next();
      return;
    }
    this.outlet ??= this.openOutlet(levels);
    const limit = rankOf(levels, this.target.level) ?? Infinity;
    for (let record = held.shift(); record; record = held.shift()) {
      if (!this.target.silent && levels[levelOf(record)] <= limit) this.release(this.outlet, record, held.length === 0);
    }
    if (this.outlet.isFull) this.resume = next;
    else next();
  }

  /** Waits for what has been released. What is held stays held. */
  async flush(): Promise<void> {
    await this.outlet?.flushes.flush();
  }

  override async close(): Promise<void> {
    const outlet = this.outlet ?? this.openOutlet(this.levels ?? npm.levels);
    this.outlet = undefined;
    await outlet.leave(true);
  }

  private openOutlet(levels: Levels): Outlet {
    const owner: OutletOwner = {
      logger: { levels, format: json(), _bindings: [] },
      queue: {},
      emitAfterCall: (event, ...values) => {
        if (event === 'drop') return this.parent?.emit(event, ...values) ?? false;
        return this.listenerCount(event) > 0 && this.emit(event, values[0]);
      },
      onChanged: () => {},
      onRoom: () => {
        const { resume } = this;
        if (!resume || this.outlet?.isFull) return;
        this.resume = undefined;
        resume();
      },
    };
    const outlet = new Outlet(foreignChannelOf(this.target), owner, this.name);
    outlet.open({});
    return outlet;
  }

  /** Applies the inner transport's format, as a logger's route would. */
  private release(outlet: Outlet, held: Info, isLast: boolean): void {
    try {
      if (outlet.publicChannel.isOutdated) outlet.publicChannel.onChanged();
      const info = outlet.format ? runSteps([outlet.format], shallowCopy(held)) : held;
      if (!info) return;
      info[LEVEL] ??= held[LEVEL];
      info[MESSAGE] ??= held[MESSAGE];
      outlet.accept(info, isLast);
    } catch (thrown) {
      outlet.counters.countFailed(toError(thrown));
    }
  }
}

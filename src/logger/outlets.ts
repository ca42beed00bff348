import type { AddOptions, AnyTransport } from '../core/transport';
import { Outlet, type OutletOwner } from '../delivery/outlet';
import { clock } from '../util/clock';
import { invalidOption } from '../util/options';

/** The outlets of one logger, from their arrival until the last of their records is settled. */
export class Outlets {
  /** Those that records are routed to. After `close` they stay, to count late calls. */
  current: readonly Outlet[] = [];
  private readonly departures = new Map<Outlet, Promise<void>>();

  constructor(private readonly owner: OutletOwner) {}

  get open(): Outlet[] {
    return this.current.filter((outlet) => outlet.state === 'open');
  }

  find(transport: object): Outlet | undefined {
    return this.open.find((outlet) => outlet.transport === transport);
  }

  /** A transport that is here already, or is still draining, keeps its outlet and so its order and counts. */
  add(transport: AnyTransport, options: AddOptions): Outlet {
    const known = [...this.current, ...this.departures.keys()];
    const outlet =
      known.find((each) => each.transport === transport && each.state !== 'closed') ??
      new Outlet(transport, this.owner);
    this.departures.delete(outlet);
    this.replace(this.find(transport) ? this.open : [...this.open, outlet]);
    outlet.open(options);
    this.owner.onRoutesChanged();
    return outlet;
  }

  /** Adds a transport that takes nothing but crashes of this kind, unless it is here as an ordinary one. */
  addForCrashes(transport: AnyTransport, kind: string): void {
    const present = this.find(transport);
    if (present) present.onlyCrashes?.add(kind);
    else this.add(transport, {}).onlyCrashes = new Set([kind]);
  }

  removeForCrashes(kind: string): void {
    this.remove(this.open.filter(({ onlyCrashes }) => onlyCrashes?.delete(kind) && onlyCrashes.size === 0));
  }

  remove(leaving: readonly Outlet[]): void {
    this.replace(this.current.filter((outlet) => !leaving.includes(outlet)));
    for (const outlet of leaving) this.dismiss(outlet, false);
  }

  async flush(name: string | undefined): Promise<void> {
    const all = [...new Set([...this.current, ...this.departures.keys()])];
    const chosen = all.filter((outlet) => name === undefined || outlet.name === name);
    if (name !== undefined && chosen.length === 0) {
      throw invalidOption('flush', 'name', name, `one of [${all.map((outlet) => outlet.name).join(', ')}]`);
    }
    for (const result of await Promise.allSettled(chosen.map((outlet) => outlet.flush()))) {
      if (result.status === 'rejected') throw result.reason;
    }
  }

  /** Drains and closes every transport, after ending it if `end` is set. Past the timeout the rest count as failed. */
  async close(end: boolean, timeout = Infinity, patience?: number): Promise<void> {
    for (const outlet of this.open) this.dismiss(outlet, end);
    if (patience !== undefined) for (const outlet of this.departures.keys()) outlet.hurry(patience);
    this.owner.onRoutesChanged();
    await new Promise<void>((resolve) => {
      const giveUp = (): void => {
        for (const outlet of this.departures.keys())
          outlet.abandon(new Error(`shutdown timed out after ${timeout} ms`));
        resolve();
      };
      const cancel = timeout === Infinity ? undefined : clock.after(timeout, giveUp, true);
      void Promise.all(this.departures.values())
        .then(cancel)
        .then(resolve as () => void);
    });
  }

  private replace(outlets: readonly Outlet[]): void {
    this.current = outlets;
    this.owner.onRoutesChanged();
  }

  private dismiss(outlet: Outlet, end: boolean): void {
    if (outlet.state !== 'open') return;
    const departure: Promise<void> = outlet.leave(end).then(() => {
      if (this.departures.get(outlet) === departure) this.departures.delete(outlet);
    });
    this.departures.set(outlet, departure);
    this.owner.onRoom();
  }
}

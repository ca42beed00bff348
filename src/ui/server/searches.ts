// The searches of the open pages. Each page has one at work at a time, and a few are kept so that going back is quick.
import { clock } from '../../util/clock';
import { toError } from '../../util/errors';
import { panelOf } from '../fields';
import type { Filter, Logs, Search } from '../logs';
import type { FieldsPanel, Overview } from '../protocol';

const MOST_KEPT = 6;
/** How long a request for the overview waits for a scan to end, before it is answered with what there is so far. */
const WAIT_MS = 100;
/** The side panel takes longer to work out than the rest, so during a scan it is renewed less often. */
const PANEL_MS = 700;

export class RunningSearch {
  state: Overview['state'] = 'stopped';
  private failure: string | undefined;
  private controller = new AbortController();
  private ended: Promise<void> = Promise.resolve();
  private startedAt = 0;
  private endedAt = 0;
  private panel: { fields: FieldsPanel; version: string; madeAt: number } | undefined;

  constructor(
    readonly page: string,
    readonly search: Search,
  ) {}

  /** Does nothing if it is at work already. */
  start(filter: Filter): void {
    if (this.state === 'scanning') return;
    this.controller = new AbortController();
    const { signal } = this.controller;
    const end = (state: Overview['state'], failure?: string): void => {
      if (!signal.aborted) Object.assign(this, { state, failure, endedAt: clock.monotonic() });
    };
    this.state = 'scanning';
    this.failure = undefined;
    this.startedAt = clock.monotonic();
    // A run that was stopped has to wind down before the next can start.
    this.ended = this.ended
      .then(() => (signal.aborted ? undefined : this.search.run(filter, signal)))
      .then(
        () => end('done'),
        (error) => end('failed', toError(error).message),
      );
  }

  stop(): void {
    if (this.state !== 'scanning') return;
    this.controller.abort();
    this.state = 'stopped';
    this.endedAt = clock.monotonic();
  }

  async overview(): Promise<Overview> {
    await new Promise<void>((resolve) => {
      const cancel = clock.after(WAIT_MS, resolve);
      void this.ended.then(cancel).then(resolve);
    });
    const { state, failure } = this;
    const findings = this.search.findings();
    const now = clock.monotonic();
    const isRecent = state === 'scanning' && this.panel?.fields.size && now - this.panel.madeAt < PANEL_MS;
    const version = `${findings.version} ${state}`;
    if (!this.panel || (this.panel.version !== version && !isRecent)) {
      this.panel = { fields: panelOf(this.search.sample()), version, madeAt: now };
    }
    const elapsedMs = (state === 'scanning' ? now : this.endedAt) - this.startedAt;
    return { ...findings, state, failure, elapsedMs, fields: this.panel.fields };
  }
}

export class Searches {
  /** The one that was used longest ago is first. */
  private readonly kept = new Map<string, RunningSearch>();

  constructor(private readonly logs: Logs) {}

  /** A page's search for a filter. One that is new, or was forgotten, is started. The page's others are stopped. */
  of(page: string, filterKey: string, filter: Filter): RunningSearch {
    const key = `${page} ${filterKey}`;
    const known = this.kept.get(key);
    const running = known ?? new RunningSearch(page, this.logs.createSearch());
    this.kept.delete(key);
    for (const [otherKey, other] of this.kept) {
      const isForgotten = this.kept.size >= MOST_KEPT && this.kept.delete(otherKey);
      if (isForgotten || other.page === page) other.stop();
    }
    this.kept.set(key, running);
    if (!known) running.start(filter);
    return running;
  }

  /** The same, but only if it is there, and without any effect on the others. */
  find(page: string, filterKey: string): Search | undefined {
    return this.kept.get(`${page} ${filterKey}`)?.search;
  }
}

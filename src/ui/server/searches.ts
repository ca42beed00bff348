// The searches of the open pages. Each page has one at work at a time, and a few are kept so that going back is quick.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { clock } from '../../util/clock';
import { toError } from '../../util/errors';
import { panelOf } from '../fields';
import type { Filter, Logs, Search } from '../logs';
import type { FieldsPanel, Overview } from '../protocol';

/** Past the first number, only the searches that pages are showing are kept. Each takes some megabytes. */
const MOST_KEPT = 5;
const MOST_SHOWN = 20;
/** How long a request for the overview waits for a scan to end, before it is answered with what there is so far. */
const WAIT_MS = 120;
const SMALL_LOG_BYTES = 4_000_000;
/** The side panel takes longer to work out than the rest, so during a scan it is renewed less often. */
const PANEL_MS = 700;

export class RunningSearch {
  state: Overview['state'] = 'stopped';
  /** Whether it is the last that its page has asked for. */
  isShown = true;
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

  hide(): void {
    this.isShown = false;
    this.stop();
  }

  async overview(): Promise<Overview> {
    await (this.panel ? this.waitForEnd() : this.waitForFirstRows());
    const { state, failure } = this;
    const findings = this.search.findings();
    const now = clock.monotonic();
    const version = `${findings.version} ${state}`;
    // The first records do not wait for the side panel.
    this.panel ??= { fields: panelOf({ basis: 'all', records: [] }), version: '', madeAt: now - PANEL_MS + WAIT_MS };
    if (this.panel.version !== version && (state !== 'scanning' || now - this.panel.madeAt > PANEL_MS)) {
      this.panel = { fields: panelOf(this.search.sample()), version, madeAt: now };
    }
    const elapsedMs = (state === 'scanning' ? now : this.endedAt) - this.startedAt;
    return { ...findings, state, failure, elapsedMs, fields: this.panel.fields };
  }

  /** The records of a large log go out as soon as there are any. A small one is worth the wait for all of it. */
  private async waitForFirstRows(): Promise<void> {
    for (const deadline = clock.monotonic() + WAIT_MS; this.state === 'scanning' && clock.monotonic() < deadline; ) {
      await nextTurn();
      const { rows, progress } = this.search.findings();
      if (!progress || progress.bytesInAll < SMALL_LOG_BYTES) return this.waitForEnd();
      if (rows > 0) return;
    }
  }

  private waitForEnd(): Promise<void> {
    return new Promise((resolve) => {
      const cancel = clock.after(WAIT_MS, resolve);
      void this.ended.then(cancel).then(resolve);
    });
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
    for (const other of this.kept.values()) if (other.page === page) other.hide();
    this.kept.set(key, running);
    running.isShown = true;
    this.forget(({ isShown }) => this.kept.size > (isShown ? MOST_SHOWN : MOST_KEPT));
    if (!known) running.start(filter);
    return running;
  }

  /** Stops and drops the searches that are chosen, going from the one that was used longest ago. */
  forget(isChosen: (running: RunningSearch) => boolean): void {
    for (const [key, running] of this.kept) if (isChosen(running) && this.kept.delete(key)) running.stop();
  }

  /** A search that is kept. Asking has no effect on the others. */
  find(page: string, filterKey: string): Search | undefined {
    return this.kept.get(`${page} ${filterKey}`)?.search;
  }
}

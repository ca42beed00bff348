import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { hostname } from 'node:os';
import { codeOf, pause } from '../batch';
import { ifPossible, linkStatOf, remove } from './disk';
import { type OwnerState, stateOf } from './owner';

/** How long one holder is waited for. The wait stops the event loop, so it is short for one that may be dead. */
const WAIT_MS: Record<OwnerState, number> = { running: 1000, unknown: 200, gone: 200 };
/** A lock is held for a write or a few renames. At this age it is taken from its holder. */
const ABANDONED_MS: Record<OwnerState, number> = { running: 60_000, unknown: 2000, gone: -1 };
const LONGEST_WAIT_MS = 2000;
/** Most waits are over before it is worth asking who holds the lock. */
const TRIES_PER_LOOK = 8;
const PAUSE_MS = 0.5;

interface Holder {
  /** Differs each time the lock is taken. */
  id: string;
  state: OwnerState;
  since: number;
}

/** Keeps other processes and threads from renaming or removing a log's files. It is a file that names its holder. */
export class Lock {
  /** A holder that was waited for in vain, and is not waited for again. */
  private givenUpOn: string | undefined;

  /** `inner` is a second lock that is taken after this one, and released with it. */
  constructor(
    private readonly path: string,
    private readonly owner: string,
    private readonly inner?: Lock,
  ) {}

  /** Returns false if another writer keeps the lock. Throws if no lock can be made here. */
  acquire(): boolean {
    if (!this.waitAndCreate()) return false;
    let isHeld = false;
    try {
      isHeld = this.inner?.acquire() ?? true;
    } finally {
      if (!isHeld) ifPossible(() => remove(this.path));
    }
    return isHeld;
  }

  release(): void {
    this.inner?.release();
    // If it stays, this owner knows it for its own at the next try, and others take it when it is old.
    ifPossible(() => remove(this.path));
  }

  /** While the lock is held: the present by the file system's clock, which is the one that dates files. */
  get takenAt(): number | undefined {
    return linkStatOf(this.path)?.mtimeMs;
  }

  private waitAndCreate(): boolean {
    let last = { id: '', seenAt: 0 };
    for (let tries = 1; tries * PAUSE_MS < LONGEST_WAIT_MS; tries++) {
      if (this.create(this.path)) return true;
      const holder = this.givenUpOn || tries % TRIES_PER_LOOK === 0 ? this.holderOf(this.path) : undefined;
      if (holder && this.removeIfAbandoned(holder)) continue;
      if (holder) {
        if (holder.id !== last.id) last = { id: holder.id, seenAt: tries };
        const hasWaited = holder.id === this.givenUpOn || (tries - last.seenAt) * PAUSE_MS >= WAIT_MS[holder.state];
        this.givenUpOn = hasWaited ? holder.id : undefined;
        if (hasWaited) return false;
      }
      pause(PAUSE_MS);
    }
    return false;
  }

  private create(path: string): boolean {
    let fd: number;
    try {
      fd = openSync(path, 'wx');
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return false;
      throw error;
    }
    // On a full disk it stays empty. It is ours all the same, and pruning may be what frees the space.
    ifPossible(() => writeSync(fd, `${process.pid} ${hostname()} ${this.owner}`));
    closeSync(fd);
    return true;
  }

  private holderOf(path: string): Holder | undefined {
    const stats = linkStatOf(path);
    if (!stats) return undefined;
    const text = ifPossible(() => readFileSync(path, 'utf8')) ?? '';
    const [pid, host, owner = host === hostname() ? pid : undefined] = text.split(' ');
    const state = owner === this.owner ? 'gone' : owner ? stateOf(owner) : 'unknown';
    return { id: `${stats.ino} ${stats.mtimeMs} ${text}`, state, since: stats.mtimeMs };
  }

  /** Under a second lock, so that two writers cannot both remove it, and the later one take it from a new holder. */
  private removeIfAbandoned(holder: Holder): boolean {
    const guard = `${this.path}.break`;
    if (!this.create(guard)) {
      const breaker = this.holderOf(guard);
      if (!breaker || !isAbandoned(breaker, Date.now())) return false;
      remove(guard);
      if (!this.create(guard)) return false;
    }
    try {
      const now = linkStatOf(guard)?.mtimeMs ?? holder.since;
      if (!isAbandoned(holder, now) || this.holderOf(this.path)?.id !== holder.id) return false;
      remove(this.path);
      return true;
    } finally {
      remove(guard);
    }
  }
}

function isAbandoned({ state, since }: Holder, now: number): boolean {
  return Math.abs(now - since) > ABANDONED_MS[state];
}

import { type Dirent, readdirSync, statSync } from 'node:fs';
import { clock } from '../../util/clock';

/** How long a folder's time of change may stay the same while it changes. Some file systems count in whole seconds. */
const FINE_TICK_MS = 50;
const COARSE_TICK_MS = 2100;
/** Some mounts never change a folder's time. */
const OLDEST_LISTING_MS = 5000;

const isSameSet = (a: Set<string>, b: Set<string>): boolean => a.size === b.size && [...a].every((name) => b.has(name));

/** The names in a folder. Looking again costs one `stat` while the folder's time of change stays the same. */
export class Listing {
  /** Symbolic links are among them. */
  files = new Set<string>();
  links = new Set<string>();
  folders: string[] = [];
  private stamp: string | undefined;
  private stampSeenAt = 0;
  private listedAt = 0;

  constructor(readonly path: string) {}

  /** Returns what may have changed: the names, only which file has which name, or nothing. */
  refresh(): 'names' | 'files' | undefined {
    const now = clock.monotonic();
    const stats = statSync(this.path, { throwIfNoEntry: false });
    const stamp = `${stats?.ino} ${stats?.mtimeMs} ${stats?.ctimeMs}`;
    const tick = stats && stats.ctimeMs % 1000 === 0 ? COARSE_TICK_MS : FINE_TICK_MS;
    const isFirst = this.stamp === undefined;
    if (stamp !== this.stamp) this.stampSeenAt = now;
    else if (this.listedAt - this.stampSeenAt > tick && now - this.listedAt < OLDEST_LISTING_MS) return undefined;

    const entries = this.read();
    const before = this.files;
    this.stamp = stamp;
    this.listedAt = now;
    this.links = new Set(entries.filter((entry) => entry.isSymbolicLink()).map(({ name }) => name));
    this.files = new Set([...entries.filter((entry) => entry.isFile()).map(({ name }) => name), ...this.links]);
    this.folders = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
    return isFirst || !isSameSet(before, this.files) ? 'names' : 'files';
  }

  private read(): Dirent[] {
    try {
      return readdirSync(this.path, { withFileTypes: true });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
      throw error;
    }
  }
}

// A claim is an empty hidden file whose name says that some writer is at work on a file of the folder:
// `.app.log.writer-INODE-OWNER` while it appends to the file, and `.app.log.draft-INODE-OWNER` while it gzips it.
// Files are named by inode, since `tailable` renames them.
import { existsSync, renameSync, utimesSync } from 'node:fs';
import { DATE_TOKEN } from '../../query/sources/rotated-names';
import { pause } from '../batch';
import { LONGEST_UNCHECKED_MS } from './check-schedule';
import { createEmpty, fileNamesIn, ifPossible, pathIn, remove, statOf, unlessGone } from './disk';
import { stateOf } from './owner';
import type { FileSettings } from './settings';

/** A writer makes its claim anew before it writes, if the claim is this old. */
export const RENEWAL_MS = 30_000;
/** A claim this old no longer counts, unless its writer is known to run. */
const EXPIRY_MS = 3 * RENEWAL_MS;
/** Ends the claim of a writer that has the log to itself, and so counts the file's size instead of asking for it. */
const SOLE = '.sole';
const CLAIM_NAME = /^\.(.+)\.(writer|draft)-(\d+)-(\d+(?:-\w*)+)(\.sole)?$/;

export interface Claim {
  path: string;
  /** The name of the writer's log, with `%DATE%` if it has an interval. */
  pattern: string;
  kind: 'writer' | 'draft';
  inode: number;
  owner: string;
}

/** The path of a file that serves a log, out of the sight of `*.log` and `app*`. */
export function hiddenPath({ folder, pattern }: Pick<FileSettings, 'folder' | 'pattern'>, suffix: string): string {
  return pathIn(folder, `.${pattern.replaceAll(DATE_TOKEN, 'DATE')}.${suffix}`);
}

/** The claims among a folder's names, whichever log they are for. */
export function claimsAmong(folder: string, names: Iterable<string>): Claim[] {
  const claims: Claim[] = [];
  for (const name of names) {
    const [, log, kind, inode, owner] = (name[0] === '.' && CLAIM_NAME.exec(name)) || [];
    if (!log || stateOf(owner) === 'gone') continue;
    const pattern = log.replaceAll('DATE', DATE_TOKEN);
    claims.push({ path: pathIn(folder, name), pattern, kind: kind as Claim['kind'], inode: Number(inode), owner });
  }
  return claims;
}

/**
 * Removes the claims of writers that have gone, among a folder's `names`, and returns the others.
 * `fileSystemTime` gives the present by the clock that dates files. Without it no claim expires.
 */
export function sweepClaims(folder: string, names: string[], fileSystemTime: () => number | undefined): Claim[] {
  const hasExpired = ({ path, kind, owner }: Claim): boolean => {
    const now = kind === 'writer' && stateOf(owner) === 'running' ? undefined : fileSystemTime();
    if (now === undefined) return false;
    const age = now - (statOf(path)?.mtimeMs ?? 0);
    // The clock has been set back, so the claim's age counts from now.
    if (age < -RENEWAL_MS) ifPossible(() => utimesSync(path, now / 1000, now / 1000));
    return age > EXPIRY_MS;
  };
  const live = claimsAmong(folder, names).filter((claim) => !hasExpired(claim));
  for (const path of names.filter((name) => CLAIM_NAME.test(name)).map((name) => pathIn(folder, name))) {
    if (!live.some((claim) => claim.path === path)) ifPossible(() => remove(path));
  }
  return live;
}

/** Removes an owner's claims on behalf of a thread that cannot, since the process is ending. */
export function releaseClaimsOf(owner: string, folder: string): void {
  ifPossible(() => {
    for (const claim of claimsAmong(folder, fileNamesIn(folder))) if (claim.owner === owner) remove(claim.path);
  });
}

/** One writer's claim on the file that it has open. */
export class WriterClaim {
  /** Whether other writers had the log open when the claim was made. */
  isShared = false;
  private path: string | undefined;

  constructor(
    private readonly settings: FileSettings,
    private readonly owner: string,
  ) {}

  /** False once another writer has joined, or has removed the claim as expired. */
  get isIntact(): boolean {
    return this.path !== undefined && existsSync(this.path);
  }

  /** Claims a file in place of the last one. `claims` are the folder's live ones. */
  take(inode: number, claims: Claim[]): void {
    const prefix = hiddenPath(this.settings, 'writer-');
    const writers = claims.filter(({ path }) => path.startsWith(prefix));
    const others = writers.filter(({ owner }) => owner !== this.owner);
    this.isShared = others.length > 0;
    const path = `${prefix}${inode}-${this.owner}${this.isShared ? '' : SOLE}`;
    const [earlier, ...leftovers] = writers.filter(({ owner }) => owner === this.owner);
    for (const { path } of leftovers) remove(path);
    // Renaming is cheaper than making a file. Opening it afterwards renews its time.
    if (earlier) unlessGone(() => renameSync(earlier.path, path));
    createEmpty(path);
    this.path = path;

    // A writer that thinks it is alone finds its claim renamed at its next check, and so learns that it is not.
    const sole = others.filter(({ path }) => path.endsWith(SOLE));
    for (const { path } of sole) unlessGone(() => renameSync(path, path.slice(0, -SOLE.length)));
    if (sole.length > 0) pause(LONGEST_UNCHECKED_MS + 1);
  }

  release(): void {
    const { path } = this;
    this.path = undefined;
    if (path) for (const each of [path, path.replace(/\.sole$/, '')]) ifPossible(() => remove(each));
  }
}

import { renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileNamesIn, unlessGone } from '../../file/disk';
import { markSpool } from './mark';
import { isAlive, newOwner, ownerOfFile, signIn, signOut } from './owner';
import { FileSegment, newSegmentId, parseSegmentFileName, segmentFileName } from './segment';

/**
 * One owner's share of a spool folder. There is no lock: a segment has its owner in its name, only its maker appends
 * to it, and it changes hands by a rename, which just one claimant can win.
 */
export class SpoolFolder {
  private readonly owner = newOwner();
  private isSignedIn = false;

  /** Throws unless the folder is, or can be made, a spool of this version and encoding. */
  constructor(
    readonly path: string,
    private readonly encoding: string,
  ) {
    markSpool(path, encoding, this.owner);
  }

  createSegment(): FileSegment {
    // The folder may have been cleared away, and a busy process may be late with its heartbeat.
    markSpool(this.path, this.encoding, this.owner);
    this.signIn();
    return FileSegment.create(join(this.path, segmentFileName(newSegmentId(), this.owner)));
  }

  /** Takes over the segments that have no living owner, oldest first. */
  *claimOrphans(): Generator<FileSegment> {
    const names = fileNamesIn(this.path).sort();
    const owners = new Set(names.flatMap((name) => parseSegmentFileName(name)?.owner ?? ownerOfFile(name) ?? []));
    const isGone = (owner: string): boolean => (owner === this.owner ? !this.isSignedIn : !isAlive(this.path, owner));
    const gone = new Set([...owners].filter(isGone));
    for (const owner of gone) signOut(this.path, owner);
    for (const name of names) {
      const found = parseSegmentFileName(name);
      if (!found || !gone.has(found.owner)) continue;
      if (!this.isSignedIn) this.signIn();
      const path = join(this.path, segmentFileName(found.id, this.owner));
      const segment = unlessGone(() => {
        renameSync(join(this.path, name), path);
        return FileSegment.inherit(path, statSync(path).size);
      });
      if (segment) yield segment;
    }
  }

  showLife(): void {
    if (this.isSignedIn) unlessGone(() => this.signIn());
  }

  /** Leaves this owner's segments to whoever comes next. */
  leave(): void {
    if (this.isSignedIn) signOut(this.path, this.owner);
    this.isSignedIn = false;
  }

  private signIn(): void {
    signIn(this.path, this.owner);
    this.isSignedIn = true;
  }
}

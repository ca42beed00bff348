import { renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileNamesIn, unlessGone } from '../../file/disk';
import { markSpool } from './mark';
import { isAlive, newOwner, ownerOfFile, removeOwnerFile, touchOwnerFile } from './owner';
import { FileSegment, newSegmentId, parseSegmentFileName, segmentFileName } from './segment';

/**
 * One owner's share of a spool folder. There is no lock: a segment has its owner in its name, only its creator appends
 * to it, and it changes owner by a rename, which just one process can win. Mistaking a living owner for dead causes
 * duplicates at worst: see `FileSegment.append`.
 */
export class SpoolFolder {
  private readonly owner = newOwner();
  /** True from the first segment until `leave`. */
  private ownsSegments = false;

  constructor(
    readonly path: string,
    private readonly encoding: string,
  ) {}

  /** Throws unless the folder is, or can be made, a spool of this version and encoding. */
  prepare(): void {
    markSpool(this.path, this.encoding, this.owner);
  }

  createSegment(): FileSegment {
    // The folder may have been deleted, and a busy process may be late with its heartbeat.
    this.prepare();
    this.ownsSegments = true;
    this.heartbeat();
    return FileSegment.create(join(this.path, segmentFileName(newSegmentId(), this.owner)));
  }

  /** Takes over the segments that have no living owner, oldest first. */
  *claimOrphans(): Generator<FileSegment> {
    const names = fileNamesIn(this.path).sort();
    const owners = new Set(names.flatMap((name) => parseSegmentFileName(name)?.owner ?? ownerOfFile(name) ?? []));
    const isGone = (owner: string): boolean => (owner === this.owner ? !this.ownsSegments : !isAlive(this.path, owner));
    const gone = new Set([...owners].filter(isGone));
    for (const owner of gone) removeOwnerFile(this.path, owner);
    for (const name of names) {
      const found = parseSegmentFileName(name);
      if (!found || !gone.has(found.owner)) continue;
      this.ownsSegments = true;
      this.heartbeat();
      const path = join(this.path, segmentFileName(found.id, this.owner));
      const segment = unlessGone(() => {
        renameSync(join(this.path, name), path);
        // The size is read after the rename, so it includes all that a living creator counts as written.
        return FileSegment.inherit(path, statSync(path).size);
      });
      if (segment) yield segment;
    }
  }

  /** Shows other processes that this owner is alive. */
  heartbeat(): void {
    try {
      if (this.ownsSegments) touchOwnerFile(this.path, this.owner);
    } catch {
      // Without the file another process may send our records too, which is better than not sending them.
    }
  }

  /** Leaves this owner's segments to whoever comes next. */
  leave(): void {
    if (this.ownsSegments) removeOwnerFile(this.path, this.owner);
    this.ownsSegments = false;
  }
}

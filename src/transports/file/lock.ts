import { readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { codeOf, pause } from '../batch';
import { isRunning, remove, statOf, unlessGone } from './disk';

/** A lock is held for a write or a few renames. One this old has lost its owner. */
const STALE_MS = 10_000;
/** The time that an owner has to put its name in a new lock. */
const UNSIGNED_MS = 500;

function tryToCreate(path: string): boolean {
  try {
    writeFileSync(path, `${process.pid} ${hostname()}`, { flag: 'wx' });
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}

function isStale(path: string): boolean {
  const owner = unlessGone(() => readFileSync(path, 'utf8'));
  const stats = statOf(path);
  if (owner === undefined || !stats) return false;
  // The file's time is the system's, so the system's clock it is.
  const age = Math.abs(Date.now() - stats.mtimeMs);
  if (owner === '') return age > UNSIGNED_MS;
  const [pid, host] = owner.split(' ');
  // A container restarts with the pid it had.
  const isGone = Number(pid) === process.pid ? age > process.uptime() * 1000 + 50 : !isRunning(Number(pid));
  return age > STALE_MS || (host === hostname() && isGone && owner === unlessGone(() => readFileSync(path, 'utf8')));
}

/** Under a second lock, so that two processes cannot both remove it and the later take a new owner's away. */
function removeIfStale(path: string): void {
  if (!isStale(path)) return;
  const guard = `${path}.break`;
  if (tryToCreate(guard)) {
    if (isStale(path)) remove(path);
    remove(guard);
  } else if (isStale(guard)) remove(guard);
}

/**
 * Runs `task` while no other process or thread does so under this path.
 * If no lock can be made, as on a full disk, it runs all the same: pruning may be what frees the space.
 */
export function withLock<Result>(path: string, task: () => Result): Result {
  let isHeld = true;
  try {
    for (let attempt = 1; !tryToCreate(path); attempt++) {
      if (attempt % 8 === 0) removeIfStale(path);
      pause(Math.random() * 0.5);
    }
  } catch (error) {
    // There was room for the name, but not for what goes in it.
    isHeld = (error as NodeJS.ErrnoException).syscall === 'write';
  }
  try {
    return task();
  } finally {
    if (isHeld) remove(path);
  }
}

// Who a spool's files belong to. An owner is one transport in one process, and touches a file while it lives.
import { closeSync, openSync, utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { hashText } from '../../../util/hash';
import { isRunning, remove, statOf } from '../../file/disk';

export const HEARTBEAT_MS = 5000;
/**
 * An owner with no heartbeat for this long is dead. There is no other way to tell for one on another host, or one whose
 * process id has been reused.
 */
const HEARTBEAT_TIMEOUT_MS = 6 * HEARTBEAT_MS;

const OWNER_FILE = /^(\d+-[0-9a-f]{8}-[0-9a-f]+)\.owner$/;

const thisHost = (): string => hashText(hostname()).toString(16).padStart(8, '0');
const fileOf = (folder: string, owner: string): string => join(folder, `${owner}.owner`);

/** Not `Math.random`, which tests and snapshots may give the same seed in every process. */
export function randomToken(): string {
  const { randomBytes }: typeof import('node:crypto') = require('node:crypto');
  return randomBytes(6).toString('hex');
}

export const newOwner = (): string => `${process.pid}-${thisHost()}-${randomToken()}`;
export const ownerOfFile = (name: string): string | undefined => OWNER_FILE.exec(name)?.[1];
export const removeOwnerFile = (folder: string, owner: string): void => remove(fileOf(folder, owner));

/** Creates the owner's file or sets its time. The file is empty, so that a full disk has room for it. */
export function touchOwnerFile(folder: string, owner: string): void {
  const path = fileOf(folder, owner);
  const now = new Date();
  closeSync(openSync(path, 'a'));
  utimesSync(path, now, now);
}

/** A guess: containers may share a host name and a process id, and a living process may be paused. */
export function isAlive(folder: string, owner: string): boolean {
  const stats = statOf(fileOf(folder, owner));
  if (!stats) return false;
  // Not `clock.now()`: the file's time comes from the system clock, which a manual clock does not move.
  const silence = Date.now() - stats.mtimeMs;
  const [pid, host] = owner.split('-');
  if (Math.abs(silence) > HEARTBEAT_TIMEOUT_MS) return false;
  if (host !== thisHost()) return true;
  // A container restarts with the process id it had.
  return Number(pid) === process.pid ? silence < process.uptime() * 1000 : isRunning(Number(pid));
}

import * as fs from 'node:fs';
import { sep } from 'node:path';
import { codeOf } from '../batch';

/** Runs a step on a file that another process may have removed. */
export function unlessGone<Result>(step: () => Result): Result | undefined {
  try {
    return step();
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    return undefined;
  }
}

/** Runs a step whose failure does no harm. */
export function ifPossible<Result>(step: () => Result): Result | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

/** `path.join` for a folder that is resolved already, at a fraction of its cost. */
export const pathIn = (folder: string, name: string): string => (folder.endsWith(sep) ? folder : folder + sep) + name;

export const statOf = (path: string): fs.Stats | undefined => fs.statSync(path, { throwIfNoEntry: false });
export const linkStatOf = (path: string): fs.Stats | undefined => fs.lstatSync(path, { throwIfNoEntry: false });
export const remove = (path: string): void => unlessGone(() => fs.unlinkSync(path));
export const createEmpty = (path: string): void => fs.closeSync(fs.openSync(path, 'w'));

/** A folder's files and links. */
export function entriesIn(folder: string): fs.Dirent[] {
  const entries = unlessGone(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
  return entries.filter((entry) => entry.isFile() || entry.isSymbolicLink());
}

export const fileNamesIn = (folder: string): string[] => entriesIn(folder).map((entry) => entry.name);

export function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== 'ESRCH';
  }
}

export function isSameFile(a: fs.Stats | undefined, b: fs.Stats): a is fs.Stats {
  return a !== undefined && a.ino === b.ino && a.dev === b.dev;
}

export function withDescriptor<Result>(path: string, use: (fd: number) => Result): Result {
  const fd = fs.openSync(path, 'r');
  try {
    return use(fd);
  } finally {
    fs.closeSync(fd);
  }
}

/** The last bytes of a file. Zeros stand in for what a shorter file lacks. */
export function tailOf(path: string, length: number): Buffer {
  const tail = Buffer.alloc(length);
  withDescriptor(path, (fd) => fs.readSync(fd, tail, 0, length, Math.max(0, fs.fstatSync(fd).size - length)));
  return tail;
}

import { readdirSync, type Stats, statSync, unlinkSync } from 'node:fs';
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

export const statOf = (path: string): Stats | undefined => statSync(path, { throwIfNoEntry: false });
export const remove = (path: string): void => unlessGone(() => unlinkSync(path));

export function fileNamesIn(folder: string): string[] {
  const entries = unlessGone(() => readdirSync(folder, { withFileTypes: true })) ?? [];
  return entries.filter((entry) => !entry.isDirectory()).map((entry) => entry.name);
}

export function isSameFile(a: Stats | undefined, b: Stats): boolean {
  return a !== undefined && a.ino === b.ino && a.dev === b.dev;
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

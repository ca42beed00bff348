import { mkdirSync, readlinkSync, realpathSync, renameSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { linkStatOf, remove } from './disk';

/** Makes `link` point at `file`, in one step, so that a reader never finds it missing. */
export function pointLink(link: string, file: string): void {
  const folder = dirname(link);
  mkdirSync(folder, { recursive: true });
  // Relative, so that it holds where the folder is mounted under another path. The system resolves `..` from the real folder.
  const target = join(relative(realpathSync(folder), realpathSync(dirname(file))), basename(file));
  const present = linkStatOf(link);
  if (present && !present.isSymbolicLink()) {
    const message = `symlink ${link} was not made, since a file or folder has that name`;
    throw Object.assign(new Error(message), { code: 'EEXIST', syscall: 'symlink', path: link });
  }
  if (present && readlinkSync(link) === target) return;
  const draft = join(folder, `.${basename(link)}.link`);
  remove(draft);
  symlinkSync(target, draft);
  renameSync(draft, link);
}

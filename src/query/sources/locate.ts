// From the paths that someone names to the logs that they stand for.
import { createReadStream, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Part } from './file-names';
import { withoutGz } from './rotated-names';
import { Selection } from './selection';
import type { FileSource, ReadReport, Source, StreamSource } from './source';

const MOST_NAMED_IN_WARNING = 3;

export interface LocationOptions {
  /** Whether a folder's subfolders are entered. */
  recursive?: boolean;
  /** Hears of files that look like part of a log and are not read. */
  report?: Pick<ReadReport, 'warn'>;
}

interface Log {
  selection: Selection;
  parts: Part[];
  /** Worked out at first use, since it may look into the files. */
  paths?: string[];
}

/** So that `job2.log` comes before `job10.log`. */
const sortKeyOf = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(20, '0'));

function listOf(paths: string[]): string {
  const more = paths.length - MOST_NAMED_IN_WARNING;
  return paths.slice(0, MOST_NAMED_IN_WARNING).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** The path without links, if it leads anywhere. */
function realPathOf(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

/** The logs at some paths. Naming a log takes in the files rotated from it, and naming a folder all logs in it. */
export class Locations {
  readonly streams: StreamSource[] = [];
  /** By the real path of their folder. */
  private readonly selections = new Map<string, Selection>();
  /** Those that `recursive` added, which go when their folder does. */
  private readonly entered = new Set<Selection>();
  private logs = new Map<string, Log>();
  private sources: FileSource[] = [];

  /** Throws for a path at which there is nothing. */
  constructor(
    paths: readonly string[],
    private readonly options: LocationOptions = {},
  ) {
    const missing: string[] = [];
    for (const path of paths) {
      const stats = statSync(path, { throwIfNoEntry: false });
      if (stats?.isDirectory()) this.selectionIn(path).takeWhole();
      else if (stats && !stats.isFile()) this.streams.push({ name: path, open: () => createReadStream(path) });
      else this.selectionIn(dirname(path)).names.add(basename(path));
      if (!stats) missing.push(path);
    }
    this.refresh();
    for (const path of missing) {
      if (this.logs.has(join(this.selectionIn(dirname(path)).path, basename(path)))) continue;
      throw Object.assign(new Error(`no such file or folder: ${path}`), { code: 'ENOENT', path });
    }
    this.mentionSubfolders();
  }

  /** As they are now. */
  files(): FileSource[] {
    this.refresh();
    return this.sources;
  }

  all(): Source[] {
    return [...this.files(), ...this.streams];
  }

  private readonly refresh = (): void => {
    let hasChanged = false;
    // The loop also reaches the selections that it adds.
    for (const [key, selection] of this.selections) {
      if (!this.refreshOne(selection)) continue;
      hasChanged = true;
      this.mentionLeftOut(selection);
      if (this.options.recursive) this.enterSubfolders(selection);
      if (this.entered.has(selection) && realPathOf(key) === undefined) this.forget(key, selection);
    }
    if (hasChanged) this.gatherLogs();
  };

  private refreshOne(selection: Selection): boolean {
    try {
      return selection.refresh();
    } catch (error) {
      if (!this.entered.has(selection)) throw error;
      this.options.report?.warn(`${selection.path} is not read: ${(error as Error).message}`);
      return false;
    }
  }

  private selectionIn(folder: string): Selection {
    const key = realPathOf(folder) ?? resolve(folder);
    if (!this.selections.has(key)) this.selections.set(key, new Selection(folder));
    return this.selections.get(key)!;
  }

  private enterSubfolders(parent: Selection): void {
    for (const path of parent.subfolders()) {
      const selection = this.selectionIn(path);
      if (selection.takeWhole() && selection.names.size === 0) this.entered.add(selection);
    }
  }

  private forget(key: string, selection: Selection): void {
    this.selections.delete(key);
    this.entered.delete(selection);
  }

  private gatherLogs(): void {
    const isRead = this.linkFilter();
    this.logs = new Map();
    for (const [folder, selection] of this.selections) {
      const logs = [...selection.logs].map(([base, parts]) => ({ base, parts, key: sortKeyOf(base) }));
      for (const { base, parts: all } of logs.sort((a, b) => (a.key < b.key ? -1 : 1))) {
        const parts = all.filter(({ name }) => !selection.listing.links.has(name) || isRead(join(folder, name)));
        if (parts.length > 0) this.logs.set(join(selection.path, base), { selection, parts });
      }
    }
    this.sources = [...this.logs.keys()].map((name) => ({
      name,
      paths: () => this.pathsOf(name),
      refresh: this.refresh,
    }));
  }

  /** Leaves out a link, such as `current.log`, to a file that is read anyway, and a link to what is not a file. */
  private linkFilter(): (link: string) => boolean {
    let read: Set<string> | undefined;
    return (link) => {
      const target = realPathOf(link);
      if (target === undefined || !statSync(target, { throwIfNoEntry: false })?.isFile()) return false;
      read ??= new Set(
        [...this.selections].flatMap(([folder, { logs }]) =>
          [...logs.values()].flat().map(({ name }) => join(folder, name)),
        ),
      );
      // A file that is newer than its folder's listing is judged at the next.
      if (this.selections.get(dirname(target))?.listing.files.has(basename(target)) === false) return false;
      return read.size < read.add(withoutGz(target)).size;
    };
  }

  private pathsOf(name: string): string[] {
    const log = this.logs.get(name);
    if (!log) return [];
    log.paths ??= log.selection.pathsOf(log.parts);
    return log.paths;
  }

  private mentionLeftOut(selection: Selection): void {
    const { report } = this.options;
    if (!report) return;
    const { archives, others } = selection.newlyLeftOut();
    if (archives.length > 0) report.warn(`left out ${listOf(archives)}: only gzip archives can be read`);
    if (others.length > 0) report.warn(`left out ${listOf(others)}: name a file to read it too`);
    const merged = selection.mergedIn();
    if (merged.length > 0) {
      report.warn(`also read ${listOf(merged)}, merged by time: named as rotated files are, but overlapping in time`);
    }
  }

  private mentionSubfolders(): void {
    const { report, recursive } = this.options;
    if (!report || recursive) return;
    for (const selection of this.selections.values()) {
      const path = selection.subfolderWithLogs((each) => this.selections.has(realPathOf(each) ?? each));
      if (path)
        report.warn(`left out the logs in ${path}: subfolders are entered only with -r, or the option recursive`);
    }
  }
}

// From the paths that someone names to the logs that they stand for.
import { createReadStream, lstatSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { FileSource, Source, StreamSource } from './search';
import { Folder, type Sibling, withoutGz } from './siblings';

/** Which of a folder's files are taken for logs: those with such an extension or none, unless they are hidden. */
const LOG_NAME = /^(?!\.)(?:[^.]*|.*\.(?:log|logfmt|jsonl?|ndjson|txt|out|err))$/i;

/** What is asked for in one folder. */
class Selection {
  isWhole = false;
  readonly names: string[] = [];
  private opened: Folder | undefined;

  constructor(private readonly path: string) {}

  private get folder(): Folder {
    this.opened ??= new Folder(this.path, this.names.map(withoutGz));
    return this.opened;
  }

  /** Whether a name, which no file has, is that of a log whose files are there. */
  hasLog(name: string): boolean {
    return this.folder.list().some(({ base }) => base === name);
  }

  sources(): FileSource[] {
    const bases = [...new Set(this.selected().map(({ base }) => base))];
    return bases.sort(byNameAndNumber).map((base) => ({
      name: join(this.path, base),
      paths: () => this.folder.inOrder(this.selected(base)),
    }));
  }

  private selected(onlyBase?: string): Sibling[] {
    const { names, isWhole } = this;
    const isWanted = ({ name, base }: Sibling): boolean =>
      names.includes(base) || names.includes(name) || names.includes(`${name}.gz`) || (isWhole && LOG_NAME.test(base));
    return this.folder.list().filter((sibling) => (onlyBase ?? sibling.base) === sibling.base && isWanted(sibling));
  }
}

function byNameAndNumber(a: string, b: string): number {
  const padded = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(20, '0'));
  return padded(a) < padded(b) ? -1 : 1;
}

/** Leaves out a link, such as `current.log`, to a file that is read anyway, and a link to what is not a file. */
function withoutAliases(sources: FileSource[]): FileSource[] {
  if (sources.length < 2) return sources;
  const targetOf = (path: string): string | undefined =>
    statSync(path, { throwIfNoEntry: false })?.isFile() ? realpathSync.native(path) : undefined;
  const links = sources.filter(({ name }) => lstatSync(name, { throwIfNoEntry: false })?.isSymbolicLink());
  if (links.length === 0) return sources;
  const targets = new Set(sources.flatMap((source) => (links.includes(source) ? [] : source.paths().map(targetOf))));
  return sources.filter((source) => {
    if (!links.includes(source)) return true;
    const target = targetOf(source.name);
    return target !== undefined && !targets.has(target) && targets.add(target);
  });
}

/** The logs at some paths. Naming a log takes in the files rotated from it, and naming a folder all logs in it. */
export class Locations {
  readonly streams: StreamSource[] = [];
  private readonly selections = new Map<string, Selection>();

  /** Throws for a path at which there is nothing. */
  constructor(paths: readonly string[]) {
    const missing: string[] = [];
    for (const path of paths) {
      const stats = statSync(path, { throwIfNoEntry: false });
      if (stats?.isDirectory()) this.selectionIn(path).isWhole = true;
      else if (stats && !stats.isFile()) this.streams.push({ name: path, open: () => createReadStream(path) });
      else this.selectionIn(dirname(path)).names.push(basename(path));
      if (!stats) missing.push(path);
    }
    for (const path of missing) {
      if (this.selectionIn(dirname(path)).hasLog(basename(path))) continue;
      throw Object.assign(new Error(`no such file or folder: ${path}`), { code: 'ENOENT', path });
    }
  }

  /** As they are now. */
  files(): FileSource[] {
    return withoutAliases([...this.selections.values()].flatMap((selection) => selection.sources()));
  }

  all(): Source[] {
    return [...this.files(), ...this.streams];
  }

  private selectionIn(folder: string): Selection {
    const key = resolve(folder);
    if (!this.selections.has(key)) this.selections.set(key, new Selection(folder));
    return this.selections.get(key)!;
  }
}

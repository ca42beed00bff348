// The logs that are asked for in one folder, and the files there that look like part of them but are not read.
import { readdirSync } from 'node:fs';
import { extname, join } from 'node:path';
import { Families } from './families';
import { MONTHS, OTHER_ARCHIVE, type Part, partNamed } from './file-names';
import { withoutCopy } from './glimpse';
import { Listing } from './listing';
import { inOrderOfWriting } from './order';
import { withoutGz } from './rotated-names';

/** Which of a folder's logs are read: those with such an extension or none. */
const LOG_NAME = /^(?:[^.]*|.*\.(?:log|logfmt|jsonl?|ndjson|clef|txt|out|err))$/i;
/** What any other name has in it if its file may hold a log's records. */
const LOG_LIKE = /\.(?:log|logfmt|jsonl|ndjson|clef|out|err)(?![a-z])/i;
/** Files that rotators keep about a log. */
const BOOKKEEPING = /\.(?:lock|lck|pid|pos)$|audit\.json$/;
const WEEKDAY = '(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?';
const MONTH = `(?:${MONTHS.join('|')})(?:r?uary|ch|il|e|y|ust|(?:t?em|o)ber)?`;
/** A weekday or a month that a rotator has put at the end of a name, or before its extension. A date may follow it. */
const CALENDAR_WORD = new RegExp(`^[-_.](?:${WEEKDAY}|${MONTH})(?:[-_.]?\\d.*)?$`, 'i');
const MOST_SUBFOLDERS_EXAMINED = 20;

const isHidden = (name: string): boolean => name.startsWith('.');

/** Whether a name is a log's own with a number, a date or a suffix added. */
function isNamedAfter(name: string, base: string): boolean {
  const extension = extname(base);
  const stem = base.slice(0, base.length - extension.length);
  if (!name.startsWith(stem)) return false;
  if (name.startsWith(base) && /^(?:~|[-_.]?\d|[-_.](?:old|bak|backup|tmp|prev))/.test(name.slice(base.length)))
    return true;
  const rest = name.slice(stem.length);
  if (CALENDAR_WORD.test(rest.replace(extension, '')) && rest.includes(extension)) return true;
  // A number or a date in place of the extension.
  if (/^[-_.]\d[-_.\dT]*$/.test(rest)) return true;
  // Beside worker1.log, worker10.log is plainly another worker's.
  const added = /\d$/.test(stem) ? /^[-_. (]+(?:\d|old|bak)/ : /^(?:[-_. (]*\d|[-_. ](?:old|bak))/;
  return rest.includes(extension) && added.test(rest);
}

function holdsLogs(folder: string): boolean {
  try {
    return readdirSync(folder).some((name) => LOG_LIKE.test(name) && !isHidden(name));
  } catch {
    // It was not asked for, so that it cannot be listed is no failure.
    return false;
  }
}

export class Selection {
  /** The files in it that were named. */
  readonly names = new Set<string>();
  /** The parts that are read, by the name of their log. */
  logs = new Map<string, Part[]>();
  readonly listing: Listing;
  private readonly families: Families;
  /** Whether the folder itself was asked for. */
  private isWhole = false;
  /** Whether `logs` is still to be worked out for what is asked. */
  private isStale = true;
  private readonly hasMentioned = { archives: false, others: false };

  constructor(readonly path: string) {
    this.listing = new Listing(path);
    this.families = new Families(path);
  }

  /** Asks for all logs in the folder. Returns false if that had been done. */
  takeWhole(): boolean {
    if (this.isWhole) return false;
    this.isWhole = this.isStale = true;
    return true;
  }

  /** Returns whether anything may have changed. */
  refresh(): boolean {
    const change = this.list();
    if (change !== 'names' && !this.isStale) return change !== undefined;
    this.isStale = false;
    const readable = [...this.listing.files].filter((name) => !OTHER_ARCHIVE.test(name) || this.names.has(name));
    const named = new Set([...this.names].map(withoutGz));
    const isWanted = ({ name, base }: Part): boolean =>
      named.has(base) ||
      named.has(name) ||
      this.isMergedIn(name) ||
      (this.isWhole && !isHidden(name) && LOG_NAME.test(base));
    const logs = [...this.families.sort(new Set(readable.map(withoutGz)), named)];
    const wanted = logs.map(([base, parts]): [string, Part[]] => [base, parts.filter(isWanted)]);
    this.logs = new Map(wanted.filter(([, parts]) => parts.length > 0));
    return true;
  }

  /** Oldest first. */
  pathsOf(parts: Part[]): string[] {
    const { files } = this.listing;
    const plainPath = ({ name }: Part): string => join(this.path, name);
    const pathOf = (part: Part): string => plainPath(part) + (files.has(part.name) ? '' : '.gz');
    return inOrderOfWriting(parts, pathOf).flatMap((part) =>
      files.has(part.name) && files.has(`${part.name}.gz`)
        ? withoutCopy(plainPath(part), `${plainPath(part)}.gz`)
        : pathOf(part),
    );
  }

  /** The paths of the files that look like logs that were asked for, and yet are not read. Each kind is given once. */
  newlyLeftOut(): { archives: string[]; others: string[] } {
    const read = new Set([...this.logs.values()].flat().map(({ name }) => name));
    const unread = [...this.listing.files].filter(
      (name) =>
        !read.has(withoutGz(name)) && !isHidden(name) && !BOOKKEEPING.test(name) && !this.listing.links.has(name),
    );
    // Who names one rotated file wants only that one.
    const bases = [...this.names].filter((name) => partNamed(name).base === name);
    const paths = unread
      .filter((name) => {
        const plain = withoutGz(name).replace(OTHER_ARCHIVE, '');
        const { base } = partNamed(plain);
        const isRotated = plain !== base && plain.startsWith(base);
        if (this.isWhole) return isRotated || LOG_LIKE.test(name) || (OTHER_ARCHIVE.test(name) && LOG_NAME.test(base));
        // An archive may have its own extension in place of the log's.
        const isOf = (log: string): boolean =>
          isNamedAfter(plain, log) || (plain !== name && plain + extname(log) === log);
        return this.names.has(base) || bases.some(isOf);
      })
      .map((name) => join(this.path, name))
      .sort();
    const { hasMentioned } = this;
    const archives = hasMentioned.archives ? [] : paths.filter((path) => OTHER_ARCHIVE.test(path));
    const others = hasMentioned.others ? [] : paths.filter((path) => !OTHER_ARCHIVE.test(path));
    hasMentioned.archives ||= archives.length > 0;
    hasMentioned.others ||= others.length > 0;
    return { archives, others };
  }

  /** The paths of the numbered files that are read only because they may have been rotated from a named log. */
  mergedIn(): string[] {
    const names = this.isWhole ? [] : [...this.logs.keys()].filter((name) => this.isMergedIn(name));
    return names.map((name) => join(this.path, name)).sort();
  }

  /** Links to folders are not among them, so that no walk can loop. */
  subfolders(): string[] {
    const names = this.isWhole ? this.listing.folders.filter((name) => !isHidden(name) && name !== 'node_modules') : [];
    return names.sort().map((name) => join(this.path, name));
  }

  subfolderWithLogs(except: (path: string) => boolean): string | undefined {
    return this.subfolders()
      .slice(0, MOST_SUBFOLDERS_EXAMINED)
      .find((path) => !except(path) && holdsLogs(path));
  }

  /** Rotated files can overlap too, as when a clock is set back, so an overlap changes the order and leaves nothing out. */
  private isMergedIn(name: string): boolean {
    const base = this.families.overlapping.get(name);
    return base !== undefined && this.names.has(base) && !this.names.has(name);
  }

  private list(): ReturnType<Listing['refresh']> {
    try {
      return this.listing.refresh();
    } catch (error) {
      // A folder may let its files be opened and yet not be listed.
      if ((error as NodeJS.ErrnoException).code !== 'EACCES' || this.isWhole) throw error;
      this.listing.files = this.names;
      return 'names';
    }
  }
}

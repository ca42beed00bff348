// Finds the files of logs as they are at one moment, so that rotation during a read neither hides a record nor repeats it.
import { closeAll, FileGoneError, LogFile } from './log-file';
import type { FileSource } from './source';

const MOST_ATTEMPTS = 20;

function refreshAll(sources: readonly FileSource[]): void {
  for (const refresh of new Set(sources.map((source) => source.refresh))) refresh?.();
}

function presentPaths(source: FileSource): string[] {
  source.refresh?.();
  return source.paths();
}

/** Fills `files`, oldest first. The newest are opened first: they are the likeliest to be renamed or zipped. */
function openInto(files: LogFile[], source: FileSource): void {
  for (const path of source.paths().toReversed()) {
    const file = LogFile.open(path, () => presentPaths(source));
    if (file) files.push(file);
  }
  files.reverse();
}

function isUnchanged(files: LogFile[], source: FileSource): boolean {
  const paths = source.paths();
  return paths.length === files.length && paths.every((path, i) => files[i].isAt(path));
}

/** A file that was renamed between two opens, or that has two names, is there twice. */
function withoutRepeats(files: LogFile[]): LogFile[] {
  const seen = new Set<string>();
  return files.filter((file) => {
    const { dev, ino, size } = file.stats;
    const isRepeat = seen.size === seen.add(`${dev} ${ino} ${size}`).size && ino !== 0;
    if (isRepeat) file.close();
    return !isRepeat;
  });
}

/** The files of each log, oldest first. A log whose files change while they are being opened is opened again. */
export function openLogs(sources: readonly FileSource[]): LogFile[][] {
  const logs = sources.map((source) => ({ source, files: [] as LogFile[] }));
  try {
    refreshAll(sources);
    for (let unsettled = logs, attempt = 0; unsettled.length > 0 && attempt < MOST_ATTEMPTS; attempt++) {
      for (const { source, files } of unsettled) {
        closeAll(files.splice(0));
        openInto(files, source);
      }
      refreshAll(unsettled.map(({ source }) => source));
      unsettled = unsettled.filter(({ source, files }) => !isUnchanged(files, source));
    }
  } catch (error) {
    for (const { files } of logs) closeAll(files);
    throw error;
  }
  return logs.map(({ files }) => withoutRepeats(files));
}

/** The file itself if it can still be read, or else the archive that has taken its place. Throws if there is neither. */
export function fileOrItsArchive(file: LogFile, source: FileSource): LogFile {
  try {
    file.acquire();
    file.release();
    return file;
  } catch (error) {
    if (!(error instanceof FileGoneError)) throw error;
    const archive = LogFile.open(`${file.path}.gz`, () => presentPaths(source));
    if (archive?.gzipTrailer()?.size === file.stats.size % 2 ** 32) return archive;
    archive?.close();
    throw error;
  }
}

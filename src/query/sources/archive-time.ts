/** Some file systems keep modification times no finer than this. */
export const TIME_SLACK_MS = 2000;

/**
 * Whether a file was written after the archive of the same name, which then cannot hold a copy of it. Checksums cannot
 * tell: without timestamps, two runs of a program may write the very same lines.
 */
export function isNewerThanArchive(file?: { mtimeMs: number }, archive?: { mtimeMs: number }): boolean {
  return file !== undefined && archive !== undefined && file.mtimeMs - archive.mtimeMs > TIME_SLACK_MS;
}

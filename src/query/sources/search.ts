import type { Readable } from 'node:stream';
import type { Batches } from '../parse/entry';
import type { Query } from '../query';
import type { Scanner } from '../scanner';
import { closeAll, type LogFile, openTogether } from './log-file';
import { merge, page } from './merge';
import { readFiles, readStream } from './read';

/** A file with those rotated from it. */
export interface FileSource {
  name: string;
  /** The files as they are now, oldest first. */
  paths(): string[];
}

/** A pipe, or anything else that can be read only once. */
export interface StreamSource {
  name: string;
  open(): Readable;
}

export type Source = FileSource | StreamSource;

export const isFileSource = (source: Source): source is FileSource => 'paths' in source;

/** The matches in all sources, merged by time and paged. Picking `fields` is left to the caller. */
export async function* search(sources: Source[], query: Query, scanner: Scanner): Batches {
  const opened: LogFile[][] = [];
  const streams: Readable[] = [];
  const read = (source: Source): Batches => {
    if (!isFileSource(source)) {
      streams.push(source.open());
      return readStream(streams.at(-1)!, source.name, scanner, query);
    }
    const files = openTogether(source.paths);
    opened.push(files);
    for (const file of files) scanner.report.bytesToRead += file.stats.size;
    return readFiles(files, scanner, query);
  };
  try {
    yield* page(merge(sources.map(read), query.order), query);
  } finally {
    opened.forEach(closeAll);
    for (const stream of streams) stream.destroy();
  }
}

import type { Readable } from 'node:stream';
import type { Batches } from '../parse/entry';
import { closeAll } from './log-file';
import { merge, page } from './merge';
import { named, Reader } from './read';
import { openLogs } from './snapshot';
import { type BlockScanner, isFileSource, type Paging, type Source } from './source';

export type { FileSource, Source, StreamSource } from './source';

/** The matches in all sources, merged by time and paged. Picking `fields` is left to the caller. */
export async function* search(sources: Source[], paging: Paging, scanner: BlockScanner): Batches {
  const reader = new Reader(scanner, paging, sources.length);
  const logs = openLogs(sources.filter(isFileSource));
  const streams: Readable[] = [];
  let logsStarted = 0;
  const read = (source: Source): Batches => {
    if (isFileSource(source)) return reader.readLog(source, logs[logsStarted++]);
    streams.push(source.open());
    return reader.readStream(streams.at(-1)!, source.name);
  };
  try {
    for (const file of logs.flat()) scanner.report.bytesToRead += file.stats.size;
    const each = sources.map((source) => named(read(source), source.name));
    const merged = merge(each, paging.order, (message) => scanner.report.warn(message));
    yield* page(merged, paging);
  } finally {
    logs.forEach(closeAll);
    for (const stream of streams) stream.destroy();
  }
}

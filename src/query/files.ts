// `query` and `stream` of the File transport.
import { OptionReader } from '../util/options';
import { answerCall, tryToFlush } from './call-shapes';
import { createLogStream } from './log-stream';
import { exactAnswers, parseQuery, type QueryDefaults, untimedOptions } from './query';
import { Report } from './report';
import { Scanner } from './scanner';
import { Follower } from './sources/follow';
import { collect } from './sources/merge';
import { search } from './sources/search';
import type { LogRecord, LogStream, QueryOptions, StreamOptions } from './types';

interface Files {
  /** Oldest first. */
  paths(): string[];
  flush(): unknown;
}

async function answer({ paths, flush }: Files, options: QueryOptions, defaults: QueryDefaults): Promise<LogRecord[]> {
  untimedOptions.add(Object(options));
  await tryToFlush(flush);
  const query = parseQuery(options, defaults);
  const scanner = new Scanner(query, new Report());
  const entries = await collect(search([{ name: 'file', paths }], query, scanner)).finally(() => scanner.close());
  scanner.report.finish();
  const records = entries.map((entry) => entry.pick(query.fields));
  exactAnswers.add(records);
  return records;
}

export function queryFiles(files: Files, first?: unknown, second?: unknown): Promise<LogRecord[]> | undefined {
  return answerCall(first, second, (options, defaults) => answer(files, options, defaults));
}

export function streamFiles(paths: () => string[], options: StreamOptions = {}): LogStream {
  const start = new OptionReader('stream', options).number('start', -1) ?? 0;
  const { from, until, level, levels, search, grep, where, map, fields } = options;
  const paging = start === -1 ? { limit: 0 } : { start };
  const query = parseQuery({ from, until, level, levels, search, grep, where, map, fields, ...paging });
  const scanner = new Scanner(query, new Report());
  const follower = new Follower(() => [{ name: 'file', paths }], query, scanner, true);
  const batches = follower.batches();

  async function pushNext(): Promise<void> {
    for (let next = await batches.next(); !next.done; next = await batches.next()) {
      for (const entry of next.value) stream.push(entry.pick(query.fields));
      if (next.value.length > 0) return;
    }
  }
  const stream = createLogStream({
    read: () => void pushNext().catch((error) => stream.destroy(error)),
    destroy(error, done) {
      follower.stop();
      scanner.close();
      scanner.report.finish();
      void batches.return().finally(() => done(error));
    },
  });
  return stream;
}

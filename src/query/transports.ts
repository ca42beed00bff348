// `query` and `stream` of a logger.
import { type Cancel, clock } from '../util/clock';
import { toError } from '../util/errors';
import { callBack, readCall, tryToFlush } from './call-shapes';
import { compileMatcher } from './filter/matcher';
import { createLogStream } from './log-stream';
import type { Batches, Entry } from './parse/entry';
import { entryOf } from './parse/output-line';
import { parseLine } from './parse/parse-lines';
import { exactAnswers, PROMISE_DEFAULTS, parseQuery, preparedQueries, type Query, untimedOptions } from './query';
import { warnProcess } from './report';
import { collect, merge, page } from './sources/merge';
import type { CallbackQueryOptions, LogRecord, LogStream, QueryCallback, StreamOptions } from './types';

/** A transport that filters less than it limits is asked again for this many times as much. */
const GROWTH = 8;
const MOST_ROWS = 1_000_000;
const LONGEST_ANSWER_MS = 30_000;

interface Answering {
  name?: string;
  query(options: CallbackQueryOptions, callback: QueryCallback): unknown;
  formatQuery?(query: object): unknown;
  formatResults?(results: unknown, format: unknown): unknown;
}

interface Streaming {
  name?: string;
  stream(options: StreamOptions): LogStream | undefined;
}

interface Asked {
  transports: readonly object[];
  flush(): unknown;
}

function having<Able>(method: keyof Able, transports: readonly object[]): Able[] {
  return (transports as Able[]).filter((transport) => typeof transport[method] === 'function');
}

function nameOf(transport: { name?: string }): string {
  const className = transport.constructor?.name;
  return transport.name || (className && className !== 'Object' ? className : 'transport');
}

/** Takes the answer in whichever way it comes first: through the callback, or returned. */
async function ask(transport: Answering, options: CallbackQueryOptions): Promise<unknown> {
  if (options.query && transport.formatQuery) options.query = transport.formatQuery({ ...options.query });
  let cancelTimer: Cancel | undefined;
  const results = await new Promise((resolve, reject) => {
    const expire = (): void => {
      if (!untimedOptions.has(options)) reject(new Error(`no answer within ${LONGEST_ANSWER_MS} ms`));
    };
    cancelTimer = clock.after(LONGEST_ANSWER_MS, expire, true);
    const returned = transport.query(options, (error, answer) => (error ? reject(error) : resolve(answer)));
    const isPromise = typeof (returned as PromiseLike<unknown> | undefined)?.then === 'function';
    if (!isPromise && !Array.isArray(returned)) return;
    Promise.resolve(returned).then((answer) => {
      if (answer !== undefined || transport.query.length < 2) resolve(answer);
    }, reject);
  }).finally(() => cancelTimer?.());
  return transport.formatResults ? transport.formatResults(results, options.format) : results;
}

/** winston's shape: each transport's own answer, or its error, under its name. */
async function answerByName({ transports, flush }: Asked, options: CallbackQueryOptions): Promise<object> {
  await tryToFlush(flush);
  const asking = having<Answering>('query', transports).map(async (transport) => [
    nameOf(transport),
    await ask(transport, { ...options }).catch(toError),
  ]);
  return Object.fromEntries((await Promise.all(asking)).filter(([, answer]) => answer));
}

/** The first `limit` matches, whole, since merging needs their times and paging comes after it. */
function optionsFor(given: CallbackQueryOptions, query: Query, limit: number): CallbackQueryOptions {
  const { fields: _fields, level: _level, ...rest } = given;
  const options = {
    ...rest,
    from: new Date(query.from!),
    until: new Date(query.until!),
    ...(query.levels && { levels: [...(given.levels ?? []), ...(given.level ? [given.level] : [])] }),
    start: 0,
    limit,
    rows: limit,
    order: query.order,
  };
  preparedQueries.set(options, { ...query, fields: undefined, start: 0, limit });
  return options;
}

function toEntry(row: unknown, { map }: Query): Entry | never[] {
  const entry =
    typeof row === 'string' ? parseLine(row, map) : typeof row === 'object' && row ? entryOf(row, map) : undefined;
  return entry && !entry.isStray ? entry : [];
}

/** Rows that came the wrong way round are reversed first, so that those of one millisecond end up right too. */
function sortByTime(entries: Entry[], order: Query['order']): { sorted: Entry[]; wasInOrder: boolean } {
  const times = entries.map(({ time }) => time).filter((time) => time !== undefined);
  const trend = times.length > 0 ? Math.sign(times.at(-1)! - times[0]) : 0;
  const sign = order === 'asc' ? 1 : -1;
  let key = -Infinity;
  const keyed = (trend === -sign ? entries.toReversed() : entries).map((entry) => {
    if (entry.time !== undefined) key = entry.time * sign;
    return { entry, key };
  });
  const sorted = keyed.sort((a, b) => a.key - b.key || 0).map(({ entry }) => entry);
  return { sorted, wasInOrder: sorted.every((entry, i) => entry === entries[i]) };
}

/** One transport's matches in order, whichever of the options it honours. */
async function matchesOf(transport: Answering, given: CallbackQueryOptions, query: Query): Promise<Entry[]> {
  const matches = compileMatcher(query);
  const wanted = query.start + query.limit;
  for (let limit = wanted; ; limit = Math.min(limit * GROWTH, MOST_ROWS)) {
    const rows = (await ask(transport, optionsFor(given, query, limit))) ?? [];
    if (!Array.isArray(rows)) throw new TypeError('its answer is not an array');
    const entries = rows.flatMap((row) => toEntry(row, query));
    if (exactAnswers.has(rows)) return entries;
    const { sorted, wasInOrder } = sortByTime(entries, query.order);
    const found = sorted.filter(matches);
    // One row shows no order, so it says nothing of which end of the log it is from.
    const isEnough = found.length >= wanted && wasInOrder && rows.length > 1;
    if (rows.length !== limit || isEnough) return found;
    if (limit >= MOST_ROWS) {
      warnProcess(`query: only ${limit} records of ${nameOf(transport)} were searched`);
      return found;
    }
  }
}

async function* batchOf(entries: Entry[]): Batches {
  yield entries;
}

/** A transport that fails is left out with a warning. If all fail, so does the query. */
async function answerMerged({ transports, flush }: Asked, options: CallbackQueryOptions): Promise<LogRecord[]> {
  await tryToFlush(flush);
  const query = parseQuery(options, PROMISE_DEFAULTS);
  if (query.limit === 0) return [];
  const able = having<Answering>('query', transports);
  const outcomes = await Promise.allSettled(able.map((transport) => matchesOf(transport, options, query)));
  const answers = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? [batchOf(outcome.value)] : []));
  outcomes.forEach((outcome, i) => {
    if (outcome.status === 'fulfilled') return;
    if (answers.length === 0) throw outcome.reason;
    warnProcess(`query: ${nameOf(able[i])} is left out of the results: ${toError(outcome.reason).message}`);
  });
  const entries = await collect(page(merge(answers, query.order), query));
  return entries.map((entry) => entry.pick(query.fields));
}

export function queryTransports(asked: Asked, first?: unknown, second?: unknown): Promise<LogRecord[]> | undefined {
  const [options, callback] = readCall(first, second);
  return callback ? callBack(answerByName(asked, options), callback) : answerMerged(asked, options);
}

/** As in winston, a record or an error gets `transport`: a list with the name of the one it came from. */
function withOrigin<Item>(item: Item, name: string): Item {
  const { transport = [] } = Object(item);
  if (Array.isArray(transport)) Reflect.set(Object(item), 'transport', [...transport, name]);
  return item;
}

/** Sources are paused while the reader is behind. The stream does not end by itself. */
export function streamTransports(transports: readonly object[], options: StreamOptions = {}): LogStream {
  const sources: LogStream[] = [];
  const stream = createLogStream({
    read() {
      for (const source of sources) source.resume?.();
    },
    destroy(error, done) {
      for (const source of sources) source.destroy?.();
      done(error);
    },
  });
  try {
    for (const transport of having<Streaming>('stream', transports)) {
      const source = transport.stream(options);
      if (!source) continue;
      sources.push(source);
      source.on('log', (record) => stream.push(withOrigin(record, nameOf(transport))) || source.pause?.());
      source.on('error', (error) => stream.emit('error', withOrigin(error, nameOf(transport))));
    }
  } catch (error) {
    stream.destroy();
    throw error;
  }
  return stream;
}

// Runs a query over logs, for its records or for tallies of them. The command and the library both come through here.
import { clock } from '../util/clock';
import type { Tally } from './aggregate/tally';
import { withContext } from './context';
import { FieldCensus } from './filter/field-census';
import { hasConditions } from './filter/matcher';
import { Selector } from './filter/selector';
import type { Batches } from './parse/entry';
import type { Query } from './query';
import type { Report } from './report';
import type { Shortcut } from './scan/block-scanner';
import { Scanner } from './scanner';
import { Follower } from './sources/follow';
import { oldestFirst } from './sources/merge';
import { type FileSource, type Source, search } from './sources/search';

/** Logs to read once, or a function that finds the logs to follow. That is called again and again. */
export type Input = Source[] | (() => FileSource[]);

export interface FindOptions {
  /** Takes the place of the query's limit and order: the last so many matches, oldest first. */
  tail?: number;
  /** How many records to give on each side of a match. They lie within the query's window of time too. */
  context?: number;
  /** The paths that the caller will leave out, so that a misspelt one is mentioned. */
  hide?: readonly string[];
  /** Whether lines that are not records are given too, in their places. */
  keepsStrays?: boolean;
  /** Cannot be used with `context`, which needs each record's fields. */
  shortcut?: Shortcut;
  /** Stops the search between two blocks, with the signal's reason. */
  signal?: AbortSignal;
}

const UNPAGED = { start: 0, limit: Infinity };

async function* scan(input: Input, query: Query, scanner: Scanner, signal?: AbortSignal): Batches {
  signal?.throwIfAborted();
  const follower = Array.isArray(input) ? undefined : new Follower(input, query, scanner);
  const stop = (): void => follower?.stop();
  signal?.addEventListener('abort', stop);
  try {
    for await (const batch of follower?.batches() ?? search(input as Source[], query, scanner)) {
      signal?.throwIfAborted();
      yield batch;
    }
    signal?.throwIfAborted();
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}

async function* matchesIn(input: Input, query: Query, report: Report, options: FindOptions): Batches {
  const { keepsStrays, shortcut, signal } = options;
  const scanner = new Scanner(query, report, { keepsStrays, shortcut });
  try {
    yield* scan(input, query, scanner, signal);
  } finally {
    scanner.close();
  }
}

function matchesWithContext(input: Input, query: Query, report: Report, options: FindOptions): Batches {
  if (!options.context || !hasConditions(query)) return matchesIn(input, query, report, options);
  const selector = new Selector(query, report);
  const everything = {
    ...query,
    ...UNPAGED,
    levels: undefined,
    ranksLevels: false,
    search: undefined,
    where: undefined,
  };
  return withContext(
    matchesIn(input, everything, report, options),
    (entry) => selector.accepts(entry),
    options.context,
    query,
  );
}

/** The last `tail` results of `find`, oldest first. They are all in memory at once. */
export function lastOf(query: Query, tail: number, find: (query: Query) => Batches, report: Report): Batches {
  return oldestFirst(find({ ...query, order: 'desc', limit: tail }), (message) => report.warn(message));
}

/** Passes the entries on, and has the report mention a path that is not in them but is close to one that is. */
async function* checkingPaths(batches: Batches, paths: readonly string[], report: Report): Batches {
  const census = new FieldCensus(
    paths.map((path) => ({ path, need: 'presence', isSampled: true })),
    report,
  );
  for await (const batch of batches) {
    for (const entry of batch) if (!entry.isStray) census.add(entry);
    yield batch;
  }
}

/** The matches, merged by time and paged. `report` has the progress. The caller picks fields and finishes the report. */
export function findEntries(input: Input, query: Query, report: Report, options: FindOptions = {}): Batches {
  const { tail, hide } = options;
  const find = (paged: Query): Batches => {
    const batches = matchesWithContext(input, paged, report, options);
    return hide ? checkingPaths(batches, hide, report) : batches;
  };
  if (tail === undefined) return find(query);
  // A follower's limit is a tail already.
  return Array.isArray(input) ? lastOf(query, tail, find, report) : find({ ...query, limit: tail });
}

export interface TallyOptions {
  signal?: AbortSignal;
  /** Called about every `progressMs`, when the tallies have just been brought up to date. */
  onProgress?: () => void;
  /** Default 200. */
  progressMs?: number;
}

/** Adds all matches to each of the tallies, in one pass and on every core. The query's paging and order play no part. */
export async function tallyMatches(
  sources: Source[],
  query: Query,
  report: Report,
  tallies: Tally[],
  { signal, onProgress, progressMs = 200 }: TallyOptions = {},
): Promise<void> {
  const whole: Query = { ...query, ...UNPAGED, order: 'asc', fields: undefined };
  const scanner = new Scanner(whole, report, { tallies });
  let reportedAt = clock.monotonic();
  try {
    for await (const _ of scan(sources, whole, scanner, signal)) {
      if (!onProgress || clock.monotonic() - reportedAt < progressMs) continue;
      await scanner.collect();
      onProgress();
      reportedAt = clock.monotonic();
    }
    await scanner.collect();
  } finally {
    scanner.close();
  }
}

/** Adds entries that were found in some other way to a tally. */
export async function tallyEntries<Kind extends Tally>(batches: Batches, tally: Kind): Promise<Kind> {
  for await (const batch of batches) {
    for (const entry of batch) tally.add(entry);
    tally.trim();
  }
  return tally;
}

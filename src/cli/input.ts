// Where the command gets its records: files, standard input or ClickHouse.
import { fstatSync } from 'node:fs';
import { Groups } from '../query/aggregate/groups';
import { Stats, type Summary } from '../query/aggregate/stats';
import { Count, type Tally } from '../query/aggregate/tally';
import { hasConditions } from '../query/filter/matcher';
import type { Batches } from '../query/parse/entry';
import type { Query } from '../query/query';
import type { Report } from '../query/report';
import { findEntries, lastOf, tallyEntries, tallyMatches } from '../query/run';
import type { Shortcut } from '../query/scan/block-scanner';
import { Locations } from '../query/sources/locate';
import type { Source, StreamSource } from '../query/sources/search';
import type { AggregateRow } from '../query/types';
import { UsageError } from './arguments';
import type { Command } from './flags';

export interface Input {
  /** The names of the logs that are there at the start. */
  logs: string[];
  /** Whether another program is writing to it through a pipe. */
  isPipe: boolean;
  entries(shortcut?: Shortcut): Batches;
  count(): Promise<number>;
  stats(): Promise<Summary>;
  groups(): Promise<AggregateRow[]>;
}

const STANDARD_INPUT: StreamSource = { name: 'standard input', open: () => process.stdin };

const isStandardInput = (path: string): boolean => path === '-' || path === '/dev/stdin';

/** Whether an unbroken stretch of the log is shown to a person, so that lines which are not records belong there too. */
function showsStrays({ action, isJson, query, follows, context }: Command): boolean {
  if (action !== 'records' || isJson || query.fields) return false;
  if (context) return query.keepsUntimed;
  return query.start === 0 && (query.limit === Infinity || follows) && !hasConditions(query);
}

function clickHouseInput(source: NonNullable<Command['clickHouse']>, command: Command, report: Report): Input {
  const table: typeof import('../transports/network/clickhouse/search') = require('../transports/network/clickhouse/search');
  const { query, tail, aggregation } = command;
  const warn = (message: string): void => report.warn(message);
  const find = (paged: Query): Batches => table.searchClickHouse(source, paged, warn);
  const entries = (): Batches => (tail === undefined ? find(query) : lastOf(query, tail, find, report));
  return {
    logs: [],
    isPipe: false,
    entries,
    count: () => table.countClickHouse(source, { ...query, limit: tail ?? query.limit }, warn),
    stats: async () => (await tallyEntries(entries(), new Stats())).summary(),
    groups: () => table.aggregateClickHouse(source, query, aggregation, warn),
  };
}

/** What the paths on the command line stand for. `streams` are standard input and other pipes. */
export function locate(
  { paths, isRecursive }: Command,
  report: Pick<Report, 'warn'>,
): { locations: Locations; streams: StreamSource[]; namesFiles: boolean } {
  if (paths.length === 0 && process.stdin.isTTY) throw new UsageError('name a file or folder, or pipe logs in');
  const named = paths.filter((path) => !isStandardInput(path));
  const locations = new Locations(named, { recursive: isRecursive, report });
  const readsStandardInput = named.length === 0 || named.length < paths.length;
  const streams = [...(readsStandardInput ? [STANDARD_INPUT] : []), ...locations.streams];
  return { locations, streams, namesFiles: named.length > locations.streams.length };
}

function fileInput(command: Command, report: Report): Input {
  const { paths, context, hide } = command;
  const { locations, streams, namesFiles } = locate(command, report);
  const sources: Source[] = [...locations.files(), ...streams];
  const isPipe = streams.some((stream) => stream !== STANDARD_INPUT || !fstatSync(0).isFile());
  const followsFiles = command.follows && namesFiles;
  if (followsFiles && streams.length > 0)
    throw new UsageError(`--follow cannot read ${streams[0].name} together with files`);
  if (!followsFiles && sources.length === 0) throw new Error(`no log files in ${paths.join(', ')}`);
  let { query, tail } = command;
  if (command.follows && !followsFiles) {
    // The limit stands for a tail here too. A pipe is followed by its nature, and has no last records to begin with.
    tail = isPipe ? undefined : (tail ?? (query.limit < Infinity ? query.limit : undefined));
    query = { ...query, limit: Infinity };
  }
  const options = { tail, context, hide, keepsStrays: showsStrays(command) };
  const entries = (shortcut?: Shortcut): Batches =>
    findEntries(followsFiles ? () => locations.files() : sources, query, report, { ...options, shortcut });

  async function whole<Kind extends Tally>(tally: Kind): Promise<Kind> {
    await tallyMatches(sources, query, report, [tally]);
    return tally;
  }
  const isPaged = query.start > 0 || query.limit < Infinity || tail !== undefined;
  const paged = <Kind extends Tally>(tally: Kind): Promise<Kind> =>
    isPaged ? tallyEntries(entries(), tally) : whole(tally);
  return {
    logs: sources.map(({ name }) => name),
    isPipe,
    entries,
    count: async () => (await paged(new Count())).total,
    stats: async () => (await paged(new Stats())).summary(),
    groups: async () => (await whole(new Groups(command.aggregation))).rows(query, (message) => report.warn(message)),
  };
}

export function openInput(command: Command, report: Report): Input {
  return command.clickHouse ? clickHouseInput(command.clickHouse, command, report) : fileInput(command, report);
}

// Where the command gets its records.

import { hasConditions } from '../query/filter/matcher';
import type { Batches } from '../query/parse/entry';
import type { Report } from '../query/report';
import { Scanner } from '../query/scanner';
import { Locations } from '../query/sources/locate';
import { type StreamSource, search } from '../query/sources/search';
import { type Command, UsageError } from './flags';

const STANDARD_INPUT: StreamSource = { name: 'standard input', open: () => process.stdin };

const isStandardInput = (path: string): boolean => path === '-' || path === '/dev/stdin';

function clickHouseSearch(): typeof import('../transports/network/clickhouse/search') {
  return require('../transports/network/clickhouse/search');
}

/** Whether all of the input is shown, and to a person, so that lines which are not records belong there too. */
function showsEverything({ action, isJson, query }: Command): boolean {
  const isWhole = query.start === 0 && query.limit === Infinity && !query.fields;
  return action === 'records' && !isJson && isWhole && !hasConditions(query);
}

export function readEntries(command: Command, report: Report): Batches {
  const { paths, clickHouse, query, follows } = command;
  if (clickHouse) return clickHouseSearch().searchClickHouse(clickHouse, query);
  if (paths.length === 0 && process.stdin.isTTY) throw new UsageError('name a file or folder, or pipe logs in');
  const scanner = new Scanner(query, report, showsEverything(command));
  const named = paths.filter((path) => !isStandardInput(path));
  const locations = new Locations(named);
  const streams = named.length === 0 || named.length < paths.length ? [STANDARD_INPUT] : [];
  streams.push(...locations.streams);
  // A pipe is followed by its nature.
  if (!follows || named.length === locations.streams.length) {
    const sources = [...locations.files(), ...streams];
    if (sources.length === 0) throw new Error(`no log files in ${named.join(', ')}`);
    return search(sources, query, scanner);
  }
  if (streams.length > 0) throw new UsageError(`--follow cannot read ${streams[0].name} together with files`);
  const { Follower }: typeof import('../query/sources/follow') = require('../query/sources/follow');
  return new Follower(() => locations.files(), query, scanner).batches();
}

export async function countEntries(command: Command, report: Report): Promise<number> {
  const { clickHouse, query } = command;
  if (clickHouse) return clickHouseSearch().countClickHouse(clickHouse, query);
  let count = 0;
  for await (const batch of readEntries({ ...command, query: { ...query, order: 'asc' } }, report))
    count += batch.length;
  return count;
}

// What the server needs of the logs that it shows. Files and pipes meet it in files/, and ClickHouse in table.ts.
import type { Aggregation } from '../query/aggregate/aggregation';
import type { Entry } from '../query/parse/entry';
import type { Query } from '../query/query';
import type { AggregateRow } from '../query/types';
import type { FieldsPanel, Findings, PipeState } from './protocol';

/** Which records are wanted. Hidden levels are apart from the query, since their records are still counted. */
export interface Filter {
  query: Query;
  hidden: string[];
}

export interface Found {
  /** Leads to the same record for as long as it is there. */
  id: string;
  entry: Entry;
  /** The name of its file, where there are several logs. */
  fileName?: string;
}

export interface Sample {
  basis: FieldsPanel['basis'];
  /** As `sampleTextOf` writes them. */
  records: string[];
}

/** The matches of one filter, newest first. All but `run` answer from what has been found so far. */
export interface Search {
  /** Finds the matches, or on a later call brings them up to date. Only the filter's times may have changed by then. */
  run(filter: Filter, signal: AbortSignal): Promise<void>;
  findings(): Findings;
  sample(): Sample;
  /** A part of the list, with undefined for a record that can no longer be read. */
  slice(start: number, count: number): Promise<Array<Found | undefined>>;
  /** A record's place in the list. */
  indexOf(id: string): Promise<number | undefined>;
  /** The first `limit` rows of each aggregation, over all matches. */
  aggregate(aggregations: Aggregation[], limit: number, signal: AbortSignal): Promise<AggregateRow[][]>;
}

export interface Logs {
  createSearch(): Search;
  entry(id: string): Promise<Entry | undefined>;
  pipeState?(): PipeState | undefined;
  /** Stops reading pipes. */
  close?(): void;
}

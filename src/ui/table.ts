// The logs in a ClickHouse table. The server does the counting, and the counts by time lead to any place in the list.
import { createHash } from 'node:crypto';
import { type Aggregation, BUCKET_KEY } from '../query/aggregate/aggregation';
import { allOf, type Where } from '../query/filter/where';
import { parseWhere } from '../query/filter/where-parser';
import type { Entry } from '../query/parse/entry';
import type { Query } from '../query/query';
import { collect } from '../query/sources/merge';
import type { AggregateRow, FieldMap } from '../query/types';
import { aggregateTable, type ClickHouseSource, openTable, searchTable } from '../transports/network/clickhouse/search';
import type { Table } from '../transports/network/clickhouse/table';
import { HttpClient } from '../transports/network/http/client';
import { withoutLevels } from './conditions';
import { sampleTextOf } from './fields';
import type { Filter, Found, Logs, Sample, Search } from './logs';
import type { Findings } from './protocol';
import { barOffset, barWidthFor, emptySpan, type LevelTally, type Span, summarize } from './timeline';

const TIMEOUT_MS = 300_000;
const SAMPLE_SIZE = 2000;
/** Rows before a place are fetched and passed over. Where there would be more, narrower bars are counted first. */
const MOST_SKIPPED = 2000;
const MOST_REMEMBERED_BARS = 50;
/** How many records of one millisecond are looked through for an id. */
const MOST_AT_ONE_TIME = 10_000;
const COUNT: Aggregation['measures'] = [{ name: 'count', kind: 'count' }];
const UNTIMED: Where = { type: 'not', operand: { type: 'exists', path: 'timestamp' } };

/** Records that are the same to the byte share an id. */
const idOf = ({ time, line }: Entry): string =>
  `${time ?? ''}_${createHash('sha256').update(line).digest('hex').slice(0, 12)}`;

const within = (query: Query, { earliest, latest }: Span): Query => ({
  ...query,
  from: Math.max(query.from ?? -Infinity, earliest),
  until: Math.min(query.until ?? Infinity, latest),
  keepsUntimed: false,
});

const untimedOf = (query: Query): Query => ({ ...query, where: allOf([query.where, UNTIMED]) });

function timeInId(id: string): number | undefined {
  const digits = /^-?\d{1,16}(?=_)/.exec(id)?.[0];
  return digits === undefined ? undefined : Number(digits);
}

/** The questions of one request. */
class Connection {
  constructor(
    private readonly table: Table,
    private readonly warn: (message: string) => void,
  ) {}

  entries(query: Query, start: number, limit: number, order: Query['order'] = 'desc'): Promise<Entry[]> {
    return collect(searchTable(this.table, { ...query, start, limit, order }, this.warn));
  }

  aggregate(query: Query, aggregation: Aggregation, limit = Infinity): Promise<AggregateRow[]> {
    return aggregateTable(this.table, { ...query, start: 0, limit }, aggregation, this.warn);
  }

  /** The records among which the one with this id is. */
  neighboursOf(id: string, query: Query): Promise<Entry[]> {
    const time = timeInId(id);
    const narrowed = time === undefined ? untimedOf(query) : within(query, { earliest: time, latest: time });
    return this.entries(narrowed, 0, MOST_AT_ONE_TIME);
  }
}

type Connect = <Result>(ask: (connection: Connection) => Promise<Result>, signal?: AbortSignal) => Promise<Result>;

/** Bars with their counts, newest first. */
type Bars = Array<Span & { count: number }>;

function barsOf(rows: AggregateRow[], widthMs: number): Bars {
  const counts = new Map<number, number>();
  for (const { [BUCKET_KEY]: start, count } of rows) {
    if (start !== null) counts.set(start, (counts.get(start) ?? 0) + count);
  }
  const bars = [...counts].map(([start, count]) => ({ earliest: start, latest: start + widthMs - 1, count }));
  return bars.sort((a, b) => b.earliest - a.earliest);
}

interface Counted {
  /** With the hidden levels left out. */
  query: Query;
  axis: Span;
  bars: Bars;
  summary: ReturnType<typeof summarize>;
  narrowerBars: Map<string, Bars>;
}

class TableSearch implements Search {
  private counted: Counted | undefined;
  private sampled: string[] = [];
  private readonly warnings = new Set<string>();
  private readonly connect: Connect;

  constructor(connector: (warn: (message: string) => void) => Connect) {
    this.connect = connector((message) => this.warnings.size < 20 && this.warnings.add(message));
  }

  run({ query, hidden }: Filter, signal: AbortSignal): Promise<void> {
    const shown = {
      ...query,
      where: allOf([query.where, hidden.length ? parseWhere(withoutLevels(hidden)) : undefined]),
    };
    return this.connect(async (connection) => {
      const timed = { ...query, where: undefined, from: query.from ?? 0, keepsUntimed: false };
      const edge = async (order: Query['order']) => (await connection.entries(timed, 0, 1, order))[0]?.time;
      const earliest = query.from ?? (await edge('asc')) ?? Infinity;
      const axis = { earliest, latest: query.until ?? (await edge('desc')) ?? -Infinity };
      const bucket = { widthMs: barWidthFor(axis), offsetMs: barOffset() };
      const all = await connection.aggregate(query, { groupBy: ['level'], measures: COUNT, bucket });
      // Records that have come since the axis was found are left to the next run, so that the list holds still.
      const rows = all.filter((row) => row[BUCKET_KEY] === null || row[BUCKET_KEY] <= axis.latest);
      const tallies = rows.map(({ level, count, [BUCKET_KEY]: start }): [string, LevelTally] => [
        level ?? '',
        { count, bars: start === null ? [] : [start, count] },
      ]);
      const bars = barsOf(
        rows.filter(({ level }) => !hidden.includes(level ?? '')),
        bucket.widthMs,
      );
      this.counted = { query: shown, axis, bars, summary: summarize(tallies, axis, hidden), narrowerBars: new Map() };
      this.sampled = (await connection.entries(shown, 0, SAMPLE_SIZE)).map(sampleTextOf);
    }, signal);
  }

  findings(): Findings {
    const summary = this.counted?.summary ?? summarize([], emptySpan(), []);
    const version = `${summary.records} ${this.counted?.axis.latest}`;
    return { ...summary, rows: summary.records, version, warnings: [...this.warnings] };
  }

  sample(): Sample {
    return { basis: this.sampled.length < SAMPLE_SIZE ? 'all' : 'newest', records: this.sampled };
  }

  /** Records without a time come last. */
  async slice(start: number, count: number): Promise<Found[]> {
    const { counted } = this;
    if (!counted) return [];
    const { query, axis, summary } = counted;
    const timed = summary.records - summary.untimed;
    const entries = await this.connect(async (connection) => {
      const found: Entry[] = [];
      if (start < timed) {
        const { latest, skip } = await this.placeOf(start, counted, connection);
        const span = { earliest: axis.earliest, latest: Math.min(latest, axis.latest) };
        found.push(...(await connection.entries(within(query, span), skip, Math.min(count, timed - start))));
      }
      if (summary.untimed === 0 || start + count <= timed) return found;
      return found.concat(await connection.entries(untimedOf(query), Math.max(0, start - timed), count - found.length));
    });
    return entries.map((entry) => ({ id: idOf(entry), entry }));
  }

  async indexOf(id: string): Promise<number | undefined> {
    if (!this.counted) return undefined;
    const { query, axis, summary } = this.counted;
    const time = timeInId(id);
    return this.connect(async (connection) => {
      const place = (await connection.neighboursOf(id, query)).findIndex((entry) => idOf(entry) === id);
      if (place < 0) return undefined;
      if (time === undefined) return summary.records - summary.untimed + place;
      const later = within(query, { earliest: time + 1, latest: axis.latest });
      return (await connection.aggregate(later, { groupBy: [], measures: COUNT }))[0].count + place;
    });
  }

  aggregate(aggregations: Aggregation[], limit: number, signal: AbortSignal): Promise<AggregateRow[][]> {
    const ask = (connection: Connection): Promise<AggregateRow[][]> =>
      Promise.all(aggregations.map((each) => connection.aggregate(this.counted!.query, each, limit)));
    return this.connect(ask, signal);
  }

  /** A row's place, as a time and how many rows come before it among those up to that time. */
  private async placeOf(index: number, counted: Counted, connection: Connection) {
    const { query, narrowerBars } = counted;
    let skip = index;
    for (let { bars } = counted; ; ) {
      let at = 0;
      while (at < bars.length - 1 && skip >= bars[at].count) skip -= bars[at++].count;
      const bar = bars[at];
      if (!bar || skip <= MOST_SKIPPED || bar.earliest === bar.latest) return { latest: bar?.latest ?? 0, skip };
      const key = `${bar.earliest} ${bar.latest}`;
      if (!narrowerBars.has(key)) {
        const bucket = { widthMs: barWidthFor(bar), offsetMs: barOffset() };
        const span = { earliest: bar.earliest, latest: Math.min(bar.latest, counted.axis.latest) };
        const rows = await connection.aggregate(within(query, span), { groupBy: [], measures: COUNT, bucket });
        if (narrowerBars.size >= MOST_REMEMBERED_BARS) narrowerBars.clear();
        narrowerBars.set(key, barsOf(rows, bucket.widthMs));
      }
      bars = narrowerBars.get(key)!;
    }
  }
}

export class TableLogs implements Logs {
  constructor(
    private readonly source: ClickHouseSource,
    private readonly map?: FieldMap,
  ) {}

  /** Throws if the server or the table is not there. */
  check(): Promise<void> {
    return this.connector(() => {})(async () => {});
  }

  createSearch(): Search {
    return new TableSearch((warn) => this.connector(warn));
  }

  async entry(id: string): Promise<Entry | undefined> {
    const everything: Query = { keepsUntimed: true, map: this.map, start: 0, limit: Infinity, order: 'desc' };
    const entries = await this.connector(() => {})((connection) => connection.neighboursOf(id, everything));
    return entries.find((entry) => idOf(entry) === id);
  }

  /** Each request has a client of its own, so that closing it cancels that request alone. */
  private connector(warn: (message: string) => void): Connect {
    return async (ask, signal) => {
      const client = new HttpClient(TIMEOUT_MS);
      const close = (): void => client.close();
      signal?.addEventListener('abort', close);
      try {
        return await ask(new Connection(await openTable(this.source, client, warn), warn));
      } finally {
        signal?.removeEventListener('abort', close);
        close();
      }
    };
  }
}

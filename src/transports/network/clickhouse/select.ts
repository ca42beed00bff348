// Reads records in order. Repeats that the server has not merged away yet are dropped here: with FINAL it would read
// every match to find the newest ten, where without it the primary key leads straight to them.
import { type Batches, Entry } from '../../../query/parse/entry';
import { parseExactJson } from '../../../query/parse/exact-json';
import type { Query } from '../../../query/query';
import { clock } from '../../../util/clock';
import { type Filter, whereClause } from './conditions';
import { ORDER } from './schema';
import { identifier, integerLiteral, stringLiteral, type TableName } from './sql';
import type { Table } from './table';

/** The rows to ask for at first, if it is not known how many of them will match. */
const FIRST_GUESS = 1000;
/** How many times more rows each further request asks for. */
const GROWTH = 8;
const DAY = 86_400_000;
/** How far back each span of `spansOf` reaches. The last one has all that is older. */
const SPAN_DAYS = [1, 8, 64];

interface Row {
  entry: Entry;
  /** The columns of `ORDER`, each after a tab. */
  key: string;
}

function parseRow(line: string, name: TableName, { map }: Query): Row {
  const end = line.lastIndexOf('}') + 1;
  const json = line.slice(0, end);
  const entry = new Entry(parseExactJson(json), json, 0);
  entry.map = map;
  entry.source = name.table;
  return { entry, key: line.slice(end) };
}

/** The conditions for the rows that come after one. The primary key can use only the first. */
function after({ key }: Row, order: Query['order']): string[] {
  const [time, writer, sequence] = key.split('\t').slice(-ORDER.length);
  const sign = order === 'asc' ? '>' : '<';
  const [timeValue, sequenceValue] = [time, sequence].map((text) => integerLiteral(Number(text)));
  return [
    `time ${sign}= ${timeValue}`,
    `(${ORDER.join(', ')}) ${sign} (${timeValue}, ${stringLiteral(writer)}, ${sequenceValue})`,
  ];
}

/** Each record once. It asks for `count` rows, and goes on with larger requests for as long as it is read. */
async function* distinctRecords(table: Table, conditions: string[], query: Query, count: number): Batches {
  const { order } = query;
  const parse = (line: string): Row => parseRow(line, table.name, query);
  const select = `SELECT record, ${ORDER.join(', ')} FROM ${identifier(table.name)}`;
  const orderBy = `ORDER BY ${ORDER.map((column) => `${column} ${order.toUpperCase()}`).join(', ')}`;
  let last: Row | undefined;
  for (let asked = count; ; asked *= GROWTH) {
    const where = whereClause([...conditions, ...(last ? after(last, order) : [])]);
    const limit = Number.isSafeInteger(asked) ? ` LIMIT ${asked}` : '';
    let received = 0;
    for await (const rows of table.server.select(`${select}${where} ${orderBy}${limit}`, parse)) {
      const entries: Entry[] = [];
      for (const row of rows) {
        if (!row.key || row.key !== last?.key) entries.push(row.entry);
        last = row;
      }
      received += rows.length;
      yield entries;
    }
    if (received < asked) return;
  }
}

/**
 * Conditions that part the table into spans of time, in the order in which to read them. A server reads from every part
 * in a span before it gives one row, so a search for the newest few starts with the last day alone.
 */
function spansOf({ order, limit, from = -Infinity, until = Infinity }: Query): string[][] {
  if (order === 'asc' || limit === Infinity) return [[]];
  const latest = Math.min(until, Math.floor(clock.now()));
  const starts = SPAN_DAYS.map((days) => latest - days * DAY).filter((start) => start > from);
  return [...starts, undefined].map((start, i) => [
    ...(start === undefined ? [] : [`time >= ${integerLiteral(start)}`]),
    ...(i === 0 ? [] : [`time < ${integerLiteral(starts[i - 1])}`]),
  ]);
}

/** The records that the filter selects, in the query's order, for as long as they are read. */
export async function* selectRecords(table: Table, { sql, isExact }: Filter, query: Query): Batches {
  // Twice the page, so that one request is enough even if every record was sent twice.
  const count = Math.max(2 * (query.start + query.limit), isExact ? 0 : FIRST_GUESS);
  for (const span of spansOf(query)) yield* distinctRecords(table, [...sql, ...span], query, count);
}

/** Up to `count` of the records that meet the conditions, whichever the server finds first. */
export function selectSample({ server, name }: Table, conditions: string[], query: Query, count: number): Batches {
  const sql = `SELECT record FROM ${identifier(name)}${whereClause(conditions)} LIMIT ${count}`;
  return server.select(sql, (line) => parseRow(line, name, query).entry);
}

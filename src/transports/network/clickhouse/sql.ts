// The only ways in which a value gets into SQL. Old servers have no query parameters.
import { invalidOption } from '../../../util/options';

export interface TableName {
  /** Undefined for the connection's own. */
  database: string | undefined;
  table: string;
}

/** Each byte but the plainest is written by its code, so that no text can end the literal or mean anything in it. */
export function stringLiteral(text: string): string {
  const escaped = text.replace(/[^\w .,:/@-]+/g, (run) => Buffer.from(run).toString('hex').replace(/../g, '\\x$&'));
  return `'${escaped}'`;
}

/** With an exponent, so that it is read as the double that it is and not as a nearby integer. */
export const floatLiteral = (value: number): string => value.toExponential();

export const integerLiteral = (value: number): string => BigInt(value).toString();

export function readTableName(name: unknown): TableName {
  const match = typeof name === 'string' ? /^(?:([\w-]+)\.)?([\w-]+)$/.exec(name) : null;
  if (match) return { database: match[1], table: match[2] };
  throw invalidOption('ClickHouse', 'table', name, 'a name or database.name, of letters, digits, "_" and "-"');
}

/** Takes a name that `readTableName` has passed, or one that the server gave. */
export function identifier({ database, table }: TableName): string {
  const quoted = (name: string): string => `\`${name.replace(/[`\\]/g, '\\$&')}\``;
  return database === undefined ? quoted(table) : `${quoted(database)}.${quoted(table)}`;
}

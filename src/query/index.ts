// What `millrace` exports of the query engine. The engine itself is loaded at the first query.
export type { LogRecord, QueryOptions } from './types';

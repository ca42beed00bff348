// biome-ignore-all lint/suspicious/noExplicitAny: records that are read back have whatever fields were logged
export type LogRecord = Record<string, any>;

export interface QueryOptions {
  from?: Date | string | number;
  until?: Date | string | number;
  limit?: number;
  start?: number;
  order?: 'asc' | 'ascending' | 'desc' | 'descending';
  fields?: any;
}

export type QueryCallback = (error: any, results: any) => void;

export interface QueryMethod {
  (options?: QueryOptions): Promise<LogRecord[]>;
  (options: QueryOptions | undefined, callback: QueryCallback): void;
  (callback: QueryCallback): void;
}

export interface StreamOptions {
  start?: number;
}

export type LogStream = import('node:stream').Readable;

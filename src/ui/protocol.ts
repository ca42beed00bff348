// What the server tells the page. Every request is a GET with the view (see view.ts) in its query string.

/** The rows that the page fetches at a time. */
export const PAGE_SIZE = 100;

/** The answer to `api/source`. */
export interface SourceInfo {
  /** What is being read, for the title. */
  name: string;
  /** The arguments that make the command read the same logs. They hold no password. */
  arguments: string[];
  /** The zone in which times are shown and read. */
  timeZone: string;
}

export interface Timeline {
  /** The start of the first bar, in epoch milliseconds. */
  start: number;
  widthMs: number;
  /** How many bars there are. */
  length: number;
  /** For each level that is shown, its count in every bar. */
  levels: Array<{ name: string; counts: number[] }>;
}

export interface ValueCount {
  /** As it is shown. */
  text: string;
  /** As it is written in a condition. */
  literal: string;
  count: number;
}

export interface FieldStats {
  path: string;
  /** How many of the examined records have the field. */
  count: number;
  /** The commonest values, commonest first. */
  values: ValueCount[];
  /** Only if the values are numbers or durations. */
  numbers?: { min: number; p50: number; p99: number; max: number };
}

export interface FieldsPanel {
  /** How many records were examined. */
  size: number;
  /** Which of the matches those are. */
  basis: 'all' | 'sample' | 'newest';
  fields: FieldStats[];
}

/** What a search has found so far. */
export interface Findings {
  /** The length of the list. It includes lines that are not records, where those are shown. */
  rows: number;
  records: number;
  /** How many lines that are not records were read, and left out because there is a filter. */
  skippedLines?: number;
  /** The matches at each level, whether it is hidden or not. Records without a level count under ''. */
  levels: Array<{ name: string; count: number }>;
  /** How many of the records have no time, and so are not on the timeline. */
  untimed: number;
  timeline?: Timeline;
  /** Of files as they lie on disk. `bytesRead` leaves out what an earlier scan has made it needless to read. */
  progress?: { bytesDone: number; bytesInAll: number; bytesRead: number };
  /** Whether no more records can come: there are only pipes, and all that came through them has been searched. */
  isFinal?: boolean;
  /** Changes whenever the list does. */
  version: string;
  warnings: string[];
}

/** The answer to `api/overview`. */
export interface Overview extends Findings {
  state: 'scanning' | 'done' | 'stopped' | 'failed';
  /** Why it failed. */
  failure?: string;
  elapsedMs: number;
  fields: FieldsPanel;
  pipe?: PipeState;
  /** The first page of the list, where `top` asks for it. It saves the first records a second request. */
  top?: Array<ListRow | null>;
}

export interface PipeState {
  hasEnded: boolean;
  bytesKept: number;
  bytesDropped: number;
}

/** One line of the list. `api/rows` gives null in place of one whose file has gone. */
export interface ListRow {
  id: string;
  time?: number;
  level?: string;
  message: string;
  /** The name of its file, where there are several logs, and what docker compose or the like put before it. */
  origin?: string;
  /** Whether it is a line that is not a record. */
  isStray?: boolean;
  /** The first of its other fields. */
  preview: Array<[path: string, text: string]>;
  /** The text of each of the view's columns. */
  cells: string[];
}

export interface RecordField {
  path: string;
  text: string;
  kind: 'string' | 'number' | 'other';
  /** The value as it is written in a condition. Missing if no condition can name the field or the value. */
  literal?: string;
}

export interface RecordError {
  /** Where it is in the record. */
  path: string;
  /** 0 for an error, 1 for its cause, and so on. */
  depth: number;
  heading: string;
  frames: string[];
}

/** The answer to `api/record`. */
export interface RecordDetail {
  time?: number;
  level?: string;
  message: string;
  source: string;
  /** The lines as they were written. */
  written: string;
  fields: RecordField[];
  errors: RecordError[];
  /** Whether some of it was too long to be shown. */
  isCutShort: boolean;
}

/** The body of an answer with an error status. */
export interface Refusal {
  message: string;
}

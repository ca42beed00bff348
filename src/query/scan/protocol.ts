// What the main thread and a scan's workers say to each other. A worker answers each task, in the order of asking.
import type { TallyPlan } from '../aggregate/tally';
import type { Findings } from '../filter/field-census';
import type { Query } from '../query';
import type { Excerpts, Range } from './range';

export interface WorkerSetup {
  query: Query;
  /** If there are none, the matches themselves are wanted. */
  plans: TallyPlan[];
}

/** A range to scan, or a request for the tallies so far. The first task is such a request, to learn that the worker runs. */
export type Task = Range | 'collect';

/** All that is new since the worker's last answer. */
export interface Answer {
  warnings: Array<[message: string, topic: string]>;
  strayCount: number;
  findings: Findings | undefined;
  /** One for each tally, if they were asked for or have grown large. */
  parts?: unknown[];
  excerpts?: Excerpts;
}

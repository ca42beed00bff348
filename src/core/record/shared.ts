import type { Fields } from './info';

/** The state that all installed copies of millrace share. Other releases read it too: add to it, change nothing. */
export interface Shared {
  /** The global logger. Use only its public API: it may come from another copy. */
  logger?: unknown;
  /** Name patterns and their levels, in the order they were set. Replaced on each change. */
  namedLevels?: ReadonlyArray<readonly [pattern: string, level: string]>;
  /** Missing until `withContext` is first called. */
  context?: { getStore(): Fields | undefined; run<Result>(fields: Fields, task: () => Result): Result };
  /** Missing until `captureConsole` is first called. Transports run in it, so that their printing is not captured. */
  transportScope?: { getStore(): true | undefined; run<Result>(store: true, task: () => Result): Result };
  /** What waits for the end of the process. See core/exit.ts. */
  processState?: object;
  /** Set when `lazy` is first called. */
  lazyInUse?: boolean;
  /** What the Stream transports on one stream share. See transports/stream-channels.ts. */
  streamUsers?: WeakMap<object, object>;
  /** Calls its value when a File transport has been collected. Set at load. See transports/file/shared-file.ts. */
  droppedFileUsers?: FinalizationRegistry<() => void>;
}

const KEY = Symbol.for('millrace.shared');
const holder = globalThis as { [KEY]?: Shared };
const FIELDS = ['logger', 'namedLevels', 'context', 'transportScope', 'processState', 'lazyInUse', 'streamUsers'];
// Not configurable: when a test file ends, jest puts accessors in the place of such properties, and a later write fails.
holder[KEY] ??= Object.create(
  Object.prototype,
  Object.fromEntries(FIELDS.map((name) => [name, { writable: true }])),
) as Shared;

export const shared: Shared = holder[KEY];

import { OptionReader } from '../util/options';

export type Overflow = 'block' | 'drop-oldest' | 'drop-newest';

/** How records wait for a transport that is busy. */
export interface QueueOptions {
  /** How many records may wait before `overflow` applies. Default 1024. */
  capacity?: number;
  /** Default `'block'`. */
  overflow?: Overflow;
  /** Above 0, records go out in the background, this many milliseconds apart. Default 0. */
  flushInterval?: number;
  /** How much memory waiting records may hold. Default 64 MiB. */
  maxBytes?: number;
  /** How many records a custom transport may have at once. Default 24 for a winston-transport, and 1 for any other. */
  concurrency?: number;
}

export type QueueSettings = Required<Omit<QueueOptions, 'concurrency'>> & QueueOptions;

export const DEFAULT_QUEUE: QueueSettings = {
  capacity: 1024,
  overflow: 'block',
  flushInterval: 0,
  maxBytes: 64 * 1024 * 1024,
};

/** Checks a `queue` option, and gives the settings that it has. */
export function readQueueOptions(owner: string, options: QueueOptions | undefined): QueueOptions {
  if (options === undefined || options === null) return {};
  const read = new OptionReader(`${owner} queue`, options);
  const isInterval = (value: unknown): boolean => Number.isFinite(value) && (value as number) >= 0;
  const settings = {
    capacity: read.number('capacity', 1),
    overflow: read.oneOf('overflow', ['block', 'drop-oldest', 'drop-newest']),
    flushInterval: read.check('flushInterval', 'a finite number of at least 0', isInterval),
    maxBytes: read.number('maxBytes', 1),
    concurrency: read.number('concurrency', 1),
  };
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
}

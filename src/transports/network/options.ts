import { resolve } from 'node:path';
import { OptionReader } from '../../util/options';
import type { BuiltInOptions } from '../built-in';

/** The options of every network transport. Times are in milliseconds. */
export interface ShippingOptions extends BuiltInOptions {
  /** The most records in a batch. */
  batchCount?: number;
  /** The most bytes in a batch, before compression. A larger record travels alone. Default 1 MiB. */
  batchBytes?: number;
  /** How long a record waits for its batch to fill. With 0, until the turn of the event loop ends. */
  batchInterval?: number;
  /** The most batches in flight at once. With 1 they arrive in order. */
  concurrency?: number;
  /** How long one attempt may take. Default 10000. */
  timeout?: number;
  /** The pause before the first retry. It doubles with each further one. Default 100. */
  retryDelay?: number;
  /** The longest pause between retries, unless the server asks for more. Default 10000. */
  maxRetryDelay?: number;
  /** How long `flush()` waits for a server that is down before it rejects. The records are kept. Default 3000. */
  flushTimeout?: number;
  /** How long retries go on when the logger or the program ends. Default 1500, or a shutdown's `timeout`. */
  closeTimeout?: number;
  /** A folder that holds each record until the server has it, for this process or the next to send. */
  spool?: string;
  /** The most bytes that this transport keeps in the spool. Default 256 MiB. */
  spoolSize?: number;
}

type Numbers = Required<Omit<ShippingOptions, keyof BuiltInOptions | 'spool'>>;

export interface ShippingSettings extends Numbers {
  spool: string | undefined;
  /** Whether the user chose `closeTimeout`, which then overrides the timeout of a shutdown. */
  isCloseTimeoutGiven: boolean;
}

const DEFAULTS: Numbers = {
  batchCount: 1000,
  batchBytes: 1024 * 1024,
  batchInterval: 1000,
  concurrency: 4,
  timeout: 10_000,
  retryDelay: 100,
  maxRetryDelay: 10_000,
  flushTimeout: 3000,
  closeTimeout: 1500,
  spoolSize: 256 * 1024 * 1024,
};

export function readShippingSettings(
  owner: string,
  options: ShippingOptions,
  ownDefaults: Partial<Numbers> = {},
): ShippingSettings {
  const read = new OptionReader(owner, options);
  const defaultOf = (name: keyof Numbers): number => ownDefaults[name] ?? DEFAULTS[name];
  const number = (name: keyof Numbers, least: number): number => read.number(name, least) ?? defaultOf(name);
  const isCount = (value: unknown): boolean => Number.isInteger(value) && (value as number) >= 1;
  const count = (name: keyof Numbers): number =>
    read.check(name, 'a whole number of at least 1', isCount) ?? defaultOf(name);
  const spool = read.check('spool', 'the path of a folder', (value) => typeof value === 'string' && value !== '');
  return {
    batchCount: count('batchCount'),
    batchBytes: count('batchBytes'),
    batchInterval: number('batchInterval', 0),
    concurrency: count('concurrency'),
    timeout: number('timeout', 1),
    retryDelay: number('retryDelay', 1),
    maxRetryDelay: number('maxRetryDelay', 1),
    flushTimeout: number('flushTimeout', 0),
    closeTimeout: number('closeTimeout', 0),
    isCloseTimeoutGiven: read.number('closeTimeout', 0) !== undefined,
    spool: spool && resolve(spool),
    spoolSize: number('spoolSize', 1024),
  };
}

/** A port may be given as text, since it often comes from the environment. 0 and '' stand for the default. */
export const isPort = (value: unknown): boolean =>
  (typeof value === 'number' || typeof value === 'string') &&
  /^\s*\d{0,5}\s*$/.test(`${value}`) &&
  Number(value) <= 65535;

/** The error for a bad option that may hold credentials, and whose value is therefore left out. */
export function invalidSecret(owner: string, name: string, expected: string): TypeError {
  return new TypeError(`${owner}: ${name} must be ${expected} (the value is not shown, as it may hold credentials)`);
}

import type { Account, Channel } from './channel';
import type { QueueOptions } from './queue-options';
import type { Format, Info } from './record/info';

/** What a logger needs of a transport. A winston-transport has it, and so may a plain object. */
export interface TransportLike {
  /** Takes one record. It may be async, or take a callback to call when it is done. */
  // biome-ignore lint/suspicious/noExplicitAny: as loose as winston-transport's own type
  log?(info: Info, next: (error?: any) => void): unknown;
  /** Resolves when what the transport has gathered has reached its destination. */
  flush?(): unknown;
  close?(): unknown;
  name?: string;
  /** Overrides the logger's level, in both directions. */
  level?: string;
  /** Runs after the logger's format, on a copy of the record. */
  format?: Format;
  silent?: boolean;
  handleExceptions?: boolean;
  handleRejections?: boolean;
}

/** What `logger.add` can set for a transport, in this logger only. */
export interface AddOptions {
  level?: string;
  format?: Format;
  queue?: QueueOptions;
}

/** A built-in transport's own channel, and the `log` method that it stands for. */
export interface BuiltIn {
  channel: Channel;
  log: unknown;
  queue: QueueOptions;
  /** Set while someone listens for 'logged'. Gives an account that also emits that event for the record. */
  withLoggedEvent?: (info: Info, account: Account) => Account;
}

/** Under this key a transport of this copy of millrace has its `BuiltIn`. */
export const BUILT_IN: unique symbol = Symbol('millrace.builtIn');

/** A transport with everything that it may turn out to have. */
export interface AnyTransport extends TransportLike {
  [BUILT_IN]?: BuiltIn;
  [member: string]: unknown;
  on?(event: string, listener: (value: unknown) => void): unknown;
  emit?(event: string, ...values: unknown[]): unknown;
  listenerCount?(event: string): number;
}

export function isStream(transport: AnyTransport): boolean {
  return typeof transport.write === 'function' && typeof transport.pipe === 'function';
}

export function nameOf(transport: TransportLike): string {
  const className = transport.constructor?.name;
  return transport.name || (className && className !== 'Object' ? className : 'transport');
}

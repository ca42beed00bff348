// Calls the stream methods that a transport overrides, in such a way that each record's fate is known.
import type { Done } from '../../core/object-channel';
import type { Info } from '../../core/record/info';
import type { AnyTransport } from '../../core/transport';
import { setField } from '../../util/copy';

export interface Write {
  chunk: Info;
  encoding: string;
  callback(): void;
}

export interface WinstonStream extends AnyTransport {
  parent?: { level?: string } | null;
  _writableState: {
    objectMode?: boolean;
    highWaterMark?: number;
    ending?: boolean;
    finished?: boolean;
    errored?: unknown;
  };
  write(info: Info): unknown;
  end(): unknown;
  _write(info: Info, encoding: string, done: Done): unknown;
  _writev?(writes: Write[], done: Done): unknown;
  logv?(writes: Write[], done: Done): unknown;
}

/** Whether a method comes from the base class that also has `sibling`, rather than from an override. */
export function isInherited(stream: object, method: string, sibling: string): boolean {
  let holder: object | null = stream;
  while (holder && !Object.hasOwn(holder, method)) holder = Object.getPrototypeOf(holder);
  return holder !== null && Object.hasOwn(holder, sibling);
}

/** Gives the transport each item once it has answered for the one before. A failure ends in `done` or a rejection. */
export function inTurn<Item>(items: Item[], give: (item: Item, next: Done) => unknown, done: Done): unknown {
  if (items.length === 0) return done();
  if (items.length === 1) return give(items[0], done);
  const first = new Promise<void>((resolve, reject) => {
    Promise.resolve(give(items[0], (error) => (error ? reject(error) : resolve()))).catch(reject);
  });
  return first.then(() => inTurn(items.slice(1), give, done));
}

/** Replaces a member while `run` runs. If the transport assigns to it meanwhile, that value stays. */
function withMember<Result>(transport: WinstonStream, name: string, value: unknown, run: () => Result): Result {
  const own = Object.getOwnPropertyDescriptor(transport, name);
  setField(transport, name, value, own?.enumerable ?? false);
  try {
    return run();
  } finally {
    if (transport[name] === value && own) Object.defineProperty(transport, name, own);
    else if (transport[name] === value) Reflect.deleteProperty(transport, name);
  }
}

/** winston-transport's methods go by `parent.level`, which is the first logger's. While `run` runs, it is `level`. */
export function underLevel<Result>(transport: WinstonStream, level: string | undefined, run: () => Result): Result {
  const { parent } = transport;
  if (!parent || !('_accept' in transport) || parent.level === level) return run();
  return withMember(transport, 'parent', Object.create(parent, { level: { value: level } }), run);
}

/**
 * Calls `write`, and returns the records that it passed on towards `_write`. The stream is told at once that they are
 * done, so that it neither queues the next nor stops at an error.
 */
export function passThroughWrite(transport: WinstonStream, info: Info): Info[] {
  const reached: Info[] = [];
  const collect = (chunk: Info, _encoding: string, next: Done): void => {
    reached.push(chunk);
    next();
  };
  withMember(transport, '_write', collect, () => transport.write(info));
  return reached;
}

/** A `_writev` may call back while the `log` calls that it has made are unanswered. This waits for those too. */
export function callWritev(transport: WinstonStream, writes: Write[], done: Done): unknown {
  const log = transport.log!.bind(transport);
  const unanswered = new Set<Done>();
  let failure: unknown;
  const expectAnswer = (next?: Done): Done => {
    const answer: Done = (error) => {
      failure ||= error;
      next?.(error);
      if (unanswered.delete(answer) && unanswered.size === 0) done(failure);
    };
    unanswered.add(answer);
    return answer;
  };
  const countedLog = (info: Info, next?: Done): unknown => log(info, expectAnswer(next));
  // `done` may lead to the next batch, which must find the transport's own `log`.
  const onReturned = expectAnswer();
  const result = withMember(transport, 'log', countedLog, () => transport._writev!(writes, expectAnswer()));
  onReturned();
  return result;
}

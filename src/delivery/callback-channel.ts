import { type Account, Channel } from '../core/channel';
import { type Info, SPLAT } from '../core/record/info';
import { type AnyTransport, isStream } from '../core/transport';
import { sizeOfInfo } from '../core/weight';
import { assignFields, isObject } from '../util/copy';
import { toError } from '../util/errors';

function copyIfPlain<Value>(value: Value): Value {
  if (!isObject(value) || Object.getPrototypeOf(value) !== Object.prototype) return value;
  const copy = {};
  assignFields(copy, value);
  return copy as Value;
}

/** A channel whose items are the records themselves. */
export abstract class InfoChannel extends Channel<Info> {
  pack(info: Info): Info {
    return info;
  }

  /**
   * If the objects of the log call itself waited, V8 would learn to make them in old space. Those of the records that
   * are dropped next would then pile up there, to several times the size of the queue. So a copy waits.
   */
  override shelve(info: Info): Info {
    try {
      const copy = copyIfPlain(info);
      const args = copy[SPLAT];
      if (copy !== info && Array.isArray(args)) copy[SPLAT] = args.map(copyIfPlain);
      return copy;
    } catch {
      return info;
    }
  }

  sizeOf(info: Info): number {
    return sizeOfInfo(info);
  }
}

/** Calls a transport's `log`, for one record at a time. */
export class CallbackChannel extends InfoChannel {
  private isBusy = false;

  constructor(private readonly transport: AnyTransport) {
    super();
  }

  get isReady(): boolean {
    return !this.isBusy;
  }

  send(info: Info, account: Account): void {
    let isSettled = false;
    const settle = (error?: unknown): void => {
      if (isSettled) return;
      isSettled = true;
      this.isBusy = false;
      if (error) account.failed(1, toError(error));
      else account.written(1);
      this.wake();
    };
    const fail = (thrown: unknown): void => settle(toError(thrown));
    this.isBusy = true;
    try {
      const { transport } = this;
      const declaresCallback = transport.log!.length >= 2;
      const result = transport.log!(info, settle) as Partial<PromiseLike<unknown>> | undefined;
      if (typeof result?.then === 'function') result.then(declaresCallback ? undefined : () => settle(), fail);
      else if (!declaresCallback && !isStream(transport)) settle();
    } catch (thrown) {
      fail(thrown);
    }
  }
}

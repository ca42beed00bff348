import { isObject, shallowCopy } from '../util/copy';
import { Channel, RECORD_OVERHEAD } from './channel';
import { type Info, MESSAGE, SPLAT } from './record/info';

const MOST_WEIGHED_VALUES = 256;

/** The text and bytes among the first values of a record, nearest first. */
function weigh(info: Info): number {
  const values: unknown[] = [info, info[SPLAT]];
  const seen = new Set<unknown>();
  let size = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (seen.has(value)) continue;
    seen.add(value);
    try {
      if (typeof value === 'string') size += value.length;
      else if (ArrayBuffer.isView(value)) size += value.byteLength;
      else if (isObject(value)) {
        const inner = Array.isArray(value) ? value : Object.values(value);
        size += inner.length * 16;
        values.push(...inner.slice(0, MOST_WEIGHED_VALUES - values.length));
      }
    } catch {
      // What cannot be read is not weighed.
    }
  }
  return size;
}

const isPlain = (value: unknown): value is object =>
  isObject(value) && Object.getPrototypeOf(value) === Object.prototype;

/** A channel whose destination takes the records themselves, and not just their lines. */
export abstract class RecordChannel extends Channel<Info> {
  pack(info: Info): Info {
    return info;
  }

  /**
   * If the objects of the log call itself waited, V8 would learn to make them in old space. Those of the records that
   * are dropped next would then pile up there, to several times the size of the queue. So a copy waits.
   */
  override copyForLongQueue(info: Info): Info {
    try {
      if (!isPlain(info)) return info;
      const copy = shallowCopy(info);
      const args = copy[SPLAT];
      if (Array.isArray(args)) copy[SPLAT] = args.map((value) => (isPlain(value) ? shallowCopy(value) : value));
      return copy;
    } catch {
      return info;
    }
  }

  /** The line, and the values that it was made of. A line of JSON tells the size of those too. */
  sizeOf(info: Info): number {
    const line = typeof info[MESSAGE] === 'string' ? info[MESSAGE] : '';
    return RECORD_OVERHEAD + line.length + (line.startsWith('{') ? line.length : weigh(info));
  }
}

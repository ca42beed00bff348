// The two ways by which JSON goes straight into transports' buffers. Both give the bytes that the long way gives.
import {
  abandonEncoding,
  appendGathered,
  appendJson,
  beginEncoding,
  endEncoding,
  gather,
  gatherOne,
  isEncoding,
} from '../encode/json-bytes';
import { type JsonSettings, NO_LIMITS, truncatedRecord } from '../encode/settings';
import { NO_KEYS, type Shape } from '../encode/shapes';
import type { ByteBuffer } from '../record/bytes';
import type { Fields, Info } from '../record/info';
import { shared } from '../record/shared';
import type { FormatPlan } from './format-plan';
import type { Route } from './gate';
import type { Scope } from './scope';

function isClear({ outlets }: Route): boolean {
  for (let i = 0; i < outlets.length; i++) if (!outlets[i].isClear) return false;
  return !isEncoding();
}

/** Gives the line in `out`, which is the first outlet's buffer, to every outlet of the route. */
function commit({ outlets, lines, level, isUrgent }: Route, out: ByteBuffer, start: number): void {
  for (let i = lines!.length - 1; i >= 0; i--) {
    const { courier } = outlets[i];
    if (i > 0) lines![i].begin(level).appendTail(out, start);
    courier.countDirect();
    lines![i].commit(courier, isUrgent);
  }
}

/** Writes a formatted record without making its line a string. Returns false if it has to go the long way. */
export function writeInfo(route: Route, info: Info, settings: JsonSettings): boolean {
  if (!isClear(route)) return false;
  const out = route.lines![0].begin(route.level);
  const start = out.end;
  if (!appendJson(out, info, settings)) appendJson(out, truncatedRecord(info, settings), NO_LIMITS);
  commit(route, out, start);
  return true;
}

function gatherFields({ defaultMeta, _bindings }: Scope, fields: Fields | undefined): Shape {
  let shape = NO_KEYS;
  const context = shared.context?.getStore();
  if (defaultMeta) shape = gather(defaultMeta, shape, 0);
  if (context !== undefined) shape = gather(context, shape, 0);
  for (let i = 0; i < _bindings.length; i++) shape = gather(_bindings[i], shape, 0);
  return fields === undefined ? shape : gather(fields, shape, 0);
}

/**
 * Writes a call with a text message and plain fields, under a predictable format, without making a record at all.
 * Returns false if it has to go the long way, which also deals with whatever went wrong here.
 */
export function writeCall(route: Route, plan: FormatPlan, scope: Scope, args: unknown[]): boolean {
  const message = args[0] as string;
  const meta = args.length > 1 ? args[1] : undefined;
  if (meta === null || (args.length > 1 && message.includes('%'))) return false;
  if (!isClear(route)) return false;
  const writer = route.lines![0];
  const out = writer.begin(route.level);
  const start = out.end;
  let isWritten = false;
  beginEncoding(out, plan.json!);
  try {
    let shape = meta === undefined || meta.constructor === Object ? gatherFields(scope, meta as Fields) : undefined;
    if (shape !== undefined && !shape.hasSpecialKey) {
      shape = gatherOne('message', message, gatherOne('level', route.level, shape));
      if (plan.timestamp !== undefined) shape = gatherOne('timestamp', plan.timestamp.now(), shape);
      appendGathered(out, shape, 0, 1);
      isWritten = true;
    }
  } catch {
    abandonEncoding();
  }
  if (endEncoding(out) && isWritten) {
    commit(route, out, start);
    return true;
  }
  writer.rollBack();
  return false;
}

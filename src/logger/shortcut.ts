// The two ways by which JSON goes straight into transports' buffers. Both give the bytes that the long way gives.
// This is the hottest code there is. It keeps to a few long functions: V8 compiles a short one by itself and again
// inside each caller, and a run of under a second spends much of its time waiting for that.

import type { Info } from '../core/record/info';
import { shared } from '../core/record/shared';
import type { Lane } from '../delivery/outlet';
import { appendJson, appendParts, encoder, type Parts } from '../encode/json-bytes';
import { type JsonSettings, NO_LIMITS, truncatedRecord } from '../encode/settings';
import type { ByteBuffer } from '../util/bytes';
import type { FormatPlan } from './format-plan';
import type { Route } from './gate';
import type { Scope } from './scope';

interface Source extends Scope {
  silent?: boolean;
  _pipeline: { plan: FormatPlan };
}

/** Reused, which is safe since nothing logged during an encoding comes this way. */
const parts: Parts = { sources: [], count: 0, level: '', message: '', timestamp: undefined };

function isClear({ courier, writer, transport, log }: Lane): boolean {
  return courier.isClear && !writer.isBusy && writer.hasRoom && transport.log === log && !encoder.isBusy;
}

/** Gives the line that is in the first lane's buffer to the other lanes. */
function copyToOthers({ lanes, level, isUrgent }: Route, out: ByteBuffer, start: number): void {
  for (let i = 1; i < lanes!.length; i++) {
    const { courier, writer } = lanes![i];
    writer.begin(level).appendTail(out, start);
    courier.countDirect();
    writer.commit(courier, isUrgent);
  }
}

/** Writes a formatted record without making its line a string. Returns false if it has to go the long way. */
export function writeInfo(route: Route, info: Info, settings: JsonSettings): boolean {
  const lanes = route.lanes!;
  for (let i = 0; i < lanes.length; i++) if (!isClear(lanes[i])) return false;
  const { courier, writer } = lanes[0];
  const out = writer.begin(route.level);
  const start = out.end;
  if (!appendJson(out, info, settings)) appendJson(out, truncatedRecord(info, settings), NO_LIMITS);
  if (lanes.length > 1) copyToOthers(route, out, start);
  courier.countDirect();
  writer.commit(courier, route.isUrgent);
  return true;
}

/**
 * Writes a call with a text message and plain fields, under a predictable format, without making a record at all.
 * Returns false if it has to go the long way, which also deals with whatever went wrong here.
 */
export function writeCall(
  route: Route,
  logger: Source,
  message: unknown,
  meta: unknown,
  argumentCount: number,
): boolean {
  const { lanes, level } = route;
  const { plan } = logger._pipeline;
  if (lanes === undefined || !plan.isPredictable || logger.silent) return false;
  if (typeof message !== 'string' || argumentCount > 2 || (argumentCount === 2 && message.includes('%'))) return false;
  try {
    if (meta !== undefined && (meta as object).constructor !== Object) return false;
  } catch {
    return false;
  }
  for (let i = 0; i < lanes.length; i++) if (!isClear(lanes[i])) return false;

  const { courier, writer } = lanes[0];
  const out = writer.begin(level);
  const start = out.end;
  const { defaultMeta, _bindings: bindings } = logger;
  const context = shared.context?.getStore();
  const { sources } = parts;
  let count = 0;
  if (defaultMeta) sources[count++] = defaultMeta;
  if (context !== undefined) sources[count++] = context;
  for (let i = 0; i < bindings.length; i++) sources[count++] = bindings[i];
  if (meta !== undefined) sources[count++] = meta;
  if (plan.label !== undefined) sources[count++] = plan.label;
  parts.count = count;
  parts.level = level;
  parts.message = message;
  parts.timestamp = plan.timestamp?.now();
  if (!appendParts(out, parts, plan.json!)) {
    writer.rollBack();
    return false;
  }
  if (lanes.length > 1) copyToOthers(route, out, start);
  courier.countDirect();
  writer.commit(courier, route.isUrgent);
  return true;
}

// Turns a line of OTLP/JSON, as the OpenTelemetry Collector's file exporter writes it, into flat records.
import type { LogRecord } from '../types';
import { isNested, putField, recordOf } from './fields';
import { toTime } from './times';

/** Each name covers four severity numbers, from 1. */
const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
const DEEPEST = 64;

const objectsIn = (list: unknown): LogRecord[] => (Array.isArray(list) ? list.filter(isNested) : []);

/** The plain value of an AnyValue. An integer that a double cannot hold stays text. */
function plainValue(value: unknown, depth: number): unknown {
  if (!isNested(value) || depth > DEEPEST) return value;
  const { intValue, arrayValue, kvlistValue } = value;
  if (intValue !== undefined) return Number.isSafeInteger(Number(textOrNumber(intValue))) ? +intValue : intValue;
  if (arrayValue) return objectsIn(arrayValue.values).map((item) => plainValue(item, depth + 1));
  if (kvlistValue) return plainFields(kvlistValue.values, depth + 1);
  return Object.values(value)[0] ?? null;
}

const textOrNumber = (value: unknown): string | number | undefined =>
  typeof value === 'string' || typeof value === 'number' ? value : undefined;

function plainFields(attributes: unknown, depth = 0): LogRecord {
  const fields: LogRecord = {};
  for (const { key, value } of objectsIn(attributes)) {
    if (typeof key === 'string') putField(fields, key, plainValue(value, depth));
  }
  return fields;
}

/** The text is the logger's own name for the level, so it comes first. A number may be spelled as the enum's name. */
function levelOf({ severityText, severityNumber }: LogRecord): unknown {
  if (severityText) return severityText;
  if (typeof severityNumber === 'number') return LEVELS[Math.floor((severityNumber - 1) / 4)];
  return LEVELS.find((name) => `${textOrNumber(severityNumber)}`.toLowerCase().includes(name));
}

function flatten(log: LogRecord, resource: LogRecord, scope: unknown): LogRecord {
  // Zero means that the time is not known.
  const time = toTime(log.timeUnixNano) || toTime(log.observedTimeUnixNano);
  const own: LogRecord = {
    timestamp: time ? new Date(time).toISOString() : undefined,
    level: levelOf(log),
    message: plainValue(log.body, 0) ?? undefined,
    traceId: log.traceId || undefined,
    spanId: log.spanId || undefined,
    scope: scope || undefined,
  };
  const known = recordOf(Object.keys(own), (key) => own[key]);
  return { ...resource, ...plainFields(log.attributes), ...known };
}

/** The attributes of a record and of its resource become fields. Undefined if the line holds no log records. */
export function otlpRecords({ resourceLogs }: LogRecord): LogRecord[] | undefined {
  const records = objectsIn(resourceLogs).flatMap(({ resource, scopeLogs }) => {
    const shared = plainFields(resource?.attributes);
    return objectsIn(scopeLogs).flatMap(({ scope, logRecords }) =>
      objectsIn(logRecords).map((log) => flatten(log, shared, scope?.name)),
    );
  });
  return records.length > 0 ? records : undefined;
}

import { type Info, levelOf } from '../../../core/record/info';
import { severityOf } from '../../../core/record/severity';
import { DEFAULT_SETTINGS, TOO_LARGE, truncatedRecord } from '../../../encode/settings';
import { summarize } from '../../../encode/summaries';
import { applyToJson, CIRCULAR, contentsOf, isOmitted } from '../../../encode/values';
import { clock } from '../../../util/clock';
import { isEnumerable, isObject } from '../../../util/copy';
import { isError, readSafely, thrownMarker, toText } from '../../../util/errors';
import { exceptionAttributes } from './exception';
import {
  AnyValue,
  type Field,
  KeyValue,
  List,
  LogRecord,
  Request,
  Resource,
  ResourceLogs,
  Scope,
  ScopeLogs,
  type Writer,
} from './schema';
import { activeSpan, SPAN_FIELDS, spanInFields } from './span';
import { exactTimeOf } from './time';

/** Each level is three nested messages, and common Protobuf parsers stop at a hundred. */
const MAX_DEPTH = 24;
/** The bytes that either encoding puts around an embedded record. */
const MAX_FRAMING = 5;

/** Turns records into OTLP messages, by the rules for values that JSON lines follow. Not re-entrant. */
export class Encoder {
  private readonly ancestors: object[] = [];
  private lastTimestamp: { text: unknown; time: number | undefined } = { text: undefined, time: undefined };

  constructor(private readonly writer: Writer) {}

  /** A `LogRecord`. One over the size limit is replaced by a short one with `truncated: true`. */
  record(given: Info): Buffer {
    // The record itself may be a request, or the error of an HTTP client.
    const summary = summarize(given);
    const info = (isObject(summary) ? summary : { message: summary }) as Info;
    try {
      return this.wholeRecord(info, levelOf(given));
    } catch (thrown) {
      if (thrown !== TOO_LARGE) throw thrown;
      return this.wholeRecord(truncatedRecord(info, DEFAULT_SETTINGS) as Info, levelOf(given));
    }
  }

  resource(attributes: object): Buffer {
    this.writer.start();
    this.pairs(Resource.attributes, attributes, Object.keys(attributes));
    return this.writer.finish();
  }

  /** An `ExportLogsServiceRequest`, from what `resource` and `record` gave. It overwrites all earlier results. */
  request(resource: Buffer, records: Buffer[]): Buffer {
    const { writer } = this;
    writer.rewind();
    writer.start(records.reduce((sum, record) => sum + record.length + MAX_FRAMING, resource.length));
    writer.openList(Request.resourceLogs);
    const resourceLogs = writer.open(Request.resourceLogs);
    writer.embed(ResourceLogs.resource, resource);
    writer.openList(ResourceLogs.scopeLogs);
    const scopeLogs = writer.open(ResourceLogs.scopeLogs);
    const scope = writer.open(ScopeLogs.scope);
    writer.string(Scope.name, 'millrace');
    writer.close(scope);
    writer.openList(ScopeLogs.logRecords);
    for (const record of records) writer.embed(ScopeLogs.logRecords, record);
    writer.closeList();
    writer.close(scopeLogs);
    writer.closeList();
    writer.close(resourceLogs);
    writer.closeList();
    return writer.finish();
  }

  private wholeRecord(info: Info, givenLevel: unknown): Buffer {
    const { writer } = this;
    const level = toText(givenLevel ?? '');
    const now = Math.floor(clock.now());
    const time = this.timeOf(readSafely(info, 'timestamp'), now);
    const ownSpan = spanInFields(info);
    const span = ownSpan ?? activeSpan();
    this.ancestors.length = 0;
    this.ancestors.push(info);
    writer.start();
    writer.time(LogRecord.time, time ?? now);
    writer.time(LogRecord.observedTime, now);
    writer.enum(LogRecord.severityNumber, severityOf(level) ?? 0);
    writer.string(LogRecord.severityText, level);
    if (span) {
      writer.id(LogRecord.traceId, span.traceId);
      writer.id(LogRecord.spanId, span.spanId);
      writer.fixed32(LogRecord.flags, span.traceFlags & 0xff);
    }
    const body = this.shown(readSafely(info, 'message'), 'message');
    if (!isOmitted(body)) this.value(LogRecord.body, body);
    this.attributes(info, time !== undefined, ownSpan !== undefined);
    if (writer.size > DEFAULT_SETTINGS.maximumBytes) throw TOO_LARGE;
    return writer.finish();
  }

  /** The fields that have no place of their own in a `LogRecord`. */
  private attributes(info: Info, hasTime: boolean, hasSpan: boolean): void {
    const { attributes } = LogRecord;
    let error = isError(info.message) ? info.message : undefined;
    this.writer.openList(attributes);
    for (const key of Object.keys(info)) {
      if (key === 'level' || key === 'message' || (key === 'timestamp' && hasTime)) continue;
      if (hasSpan && SPAN_FIELDS.has(key)) continue;
      const value = readSafely(info, key);
      if (key === 'stack' && typeof value === 'string') continue;
      if (error === undefined && isError(value)) error = value;
      this.pair(attributes, key, value);
    }
    const exception = exceptionAttributes(info, error);
    for (const key in exception) if (!Object.hasOwn(info, key)) this.pair(attributes, key, exception[key]);
    if (isError(info)) {
      for (const key of ['cause', 'errors']) {
        if (!isEnumerable(info, key)) this.pair(attributes, key, readSafely(info, key));
      }
    }
    this.writer.closeList();
  }

  private timeOf(timestamp: unknown, now: number): number | undefined {
    if (timestamp === this.lastTimestamp.text) return this.lastTimestamp.time;
    const time = exactTimeOf(timestamp, now);
    if (typeof timestamp === 'string') this.lastTimestamp = { text: timestamp, time };
    return time;
  }

  /** Bytes have a type of their own here, so a Buffer's `toJSON` is passed over. */
  private shown(value: unknown, key: string | number): unknown {
    return isObject(value) && !ArrayBuffer.isView(value) ? applyToJson(value, key) : value;
  }

  private pairs(field: Field, object: object, keys: string[]): void {
    this.writer.openList(field);
    for (const key of keys) this.pair(field, key, readSafely(object, key));
    this.writer.closeList();
  }

  private pair(field: Field, key: string, given: unknown): void {
    const value = this.shown(given, key);
    if (isOmitted(value)) return;
    const opened = this.writer.openPair(field, key);
    this.value(KeyValue.value, value);
    this.writer.close(opened);
  }

  /** An `AnyValue`. Null is the one with nothing set. */
  private value(field: Field, value: unknown): void {
    const { writer } = this;
    if (writer.size + (typeof value === 'string' ? value.length : 0) > DEFAULT_SETTINGS.maximumBytes) throw TOO_LARGE;
    const opened = writer.open(field);
    if (typeof value === 'string') writer.string(AnyValue.string, value);
    else if (typeof value === 'number') {
      if (Number.isSafeInteger(value)) writer.int64(AnyValue.int, value);
      else writer.double(AnyValue.double, value);
    } else if (typeof value === 'boolean') writer.bool(AnyValue.bool, value);
    else if (typeof value === 'bigint') {
      if (BigInt.asIntN(64, value) === value) writer.int64(AnyValue.int, value);
      else writer.string(AnyValue.string, String(value));
    } else if (isObject(value)) this.container(value);
    writer.close(opened);
  }

  private container(value: object): void {
    const { writer, ancestors } = this;
    if (ArrayBuffer.isView(value) && Reflect.get(value, Symbol.toStringTag) === 'Uint8Array') {
      if (value.byteLength > DEFAULT_SETTINGS.maximumBytes) throw TOO_LARGE;
      writer.bytes(AnyValue.bytes, value as Uint8Array);
      return;
    }
    const contents = ancestors.includes(value) ? CIRCULAR : contentsOf(value);
    const keys = typeof contents === 'string' ? contents : this.keysOf(contents);
    if (typeof keys === 'string') {
      writer.string(AnyValue.string, keys);
      return;
    }
    const opened = writer.open(keys ? AnyValue.kvlist : AnyValue.array);
    ancestors.push(value);
    if (keys) this.pairs(List.values, contents as object, keys);
    else this.items(contents as unknown[]);
    ancestors.pop();
    writer.close(opened);
  }

  /** Undefined for an array, and a marker for what is too deep or cannot be read. */
  private keysOf(contents: object): string[] | string | undefined {
    if (this.ancestors.length > MAX_DEPTH) return Array.isArray(contents) ? '[Array]' : '[Object]';
    try {
      return Array.isArray(contents) ? undefined : Object.keys(contents);
    } catch (thrown) {
      return thrownMarker(thrown);
    }
  }

  private items(items: unknown[]): void {
    this.writer.openList(List.values);
    for (let i = 0; i < items.length; i++) this.value(List.values, this.shown(readSafely(items, i), i));
    this.writer.closeList();
  }
}

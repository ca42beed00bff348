import type { Info } from '../../../core/record/info';

export interface SpanContext {
  traceId: string;
  spanId: string;
  traceFlags: number;
}

interface Registry {
  context?: { active(): { getValue(key: symbol): { spanContext(): SpanContext } | undefined } };
}

/**
 * Every copy of @opentelemetry/api 1.x shares its state under these keys. Reading them directly finds the
 * application's copy wherever it is installed or bundled, with nothing to import.
 */
const API = Symbol.for('opentelemetry.js.api.1');
const SPAN = Symbol.for('OpenTelemetry Context Key SPAN');

const TRACE_ID = /^(?!0+$)[0-9a-f]{32}$/i;
const SPAN_ID = /^(?!0+$)[0-9a-f]{16}$/i;

const areIds = (traceId: unknown, spanId: unknown): boolean =>
  typeof traceId === 'string' && typeof spanId === 'string' && TRACE_ID.test(traceId) && SPAN_ID.test(spanId);

export function activeSpan(): SpanContext | undefined {
  const span = (globalThis as { [API]?: Registry })[API]?.context?.active().getValue(SPAN)?.spanContext();
  return span && areIds(span.traceId, span.spanId) ? span : undefined;
}

/** The fields in which instrumentations put the span on a record. */
export const SPAN_FIELDS: ReadonlySet<string> = new Set(['trace_id', 'span_id', 'trace_flags']);

export function spanInFields({
  trace_id: traceId,
  span_id: spanId,
  trace_flags: flags,
}: Info): SpanContext | undefined {
  if (!areIds(traceId, spanId)) return undefined;
  const traceFlags = typeof flags === 'string' ? Number.parseInt(flags, 16) : flags;
  return { traceId, spanId, traceFlags: typeof traceFlags === 'number' ? traceFlags : 0 } as SpanContext;
}

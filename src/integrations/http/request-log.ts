import { withContext } from '../../core/context';
import type { Fields } from '../../core/record/info';
import { MUTING_LEVELS, nearestLevel, understandLevel } from '../../core/record/severity';
import { shared } from '../../core/record/shared';
import { summarizeFields } from '../../encode/summaries';
import { activeSpan } from '../../transports/network/otlp/span';
import { clock } from '../../util/clock';
import { assignFields } from '../../util/copy';
import { thrownMarker, toText } from '../../util/errors';
import type { Logger } from '../../winston/stream-logger';
import { parseTraceparent, pathOf, usableId } from './client-text';
import type { RequestSummary, Settings } from './options';

/** nginx's status for a client that left before it was answered. */
export const CLIENT_CLOSED_REQUEST = 499;

/** What a request says of itself, unchecked. */
export interface RequestHead {
  method: string;
  url: string;
  id: unknown;
  traceparent: unknown;
}

/** The names are those of OpenTelemetry's instrumentations, which the Otlp transport reads. */
function addTrace(fields: Fields, header: string): void {
  const parent = parseTraceparent(header);
  if (!parent) return;
  const ownSpan = activeSpan();
  fields.trace_id = ownSpan?.traceId ?? parent.traceId;
  // Where a tracer runs, records belong to its spans, and the caller's span would take their place.
  if (ownSpan) return;
  fields.span_id = parent.spanId;
  fields.trace_flags = parent.flags;
}

/** One request, from its arrival to its record. `logRequests` and `logFetch` differ only in how they see its end. */
export class RequestLog<Req, Res> {
  readonly id: string;
  /** A child with the request's id and trace. */
  readonly logger: Logger;
  /** What the handler threw, or destroyed the response with. */
  error: unknown = undefined;
  private readonly startedAt = clock.monotonic();
  private readonly bindings: Fields;
  private context: Fields | undefined = undefined;
  private optionError: string | undefined = undefined;
  private hasEnded = false;

  constructor(
    parent: Logger,
    private readonly settings: Settings<Req, Res>,
    private readonly request: Req,
    private readonly head: RequestHead,
  ) {
    this.id = usableId(settings.requestId ? this.callOption(() => settings.requestId!(request)) : head.id);
    this.bindings = { requestId: this.id };
    if (typeof head.traceparent === 'string') addTrace(this.bindings, head.traceparent);
    this.logger = parent.child(this.bindings);
  }

  /** Runs the handler, in the request's context unless that is switched off. */
  run<Result>(handler: () => Result): Result {
    const start = (): Result => {
      this.context = shared.context?.getStore();
      return handler();
    };
    return this.settings.context ? withContext(this.bindings, start) : start();
  }

  /** Writes the record. Only the first call counts. */
  end(response: Res, status: number | undefined, isAborted: boolean): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    const summary: RequestSummary = {
      method: this.head.method,
      path: pathOf(this.head.url),
      status,
      durationMs: Math.round((clock.monotonic() - this.startedAt) * 1000) / 1000,
    };
    if (isAborted) summary.aborted = true;
    if (this.error !== undefined) summary.error = this.error;
    // A response may be ended by code that runs for another request, whose fields must not get into this record.
    const store = shared.context;
    if (store?.getStore() === this.context) this.write(response, summary);
    else store!.run(this.context ?? {}, () => this.write(response, summary));
  }

  private write(response: Res, summary: RequestSummary): void {
    const { request, logger } = this;
    const { skip, fields } = this.settings;
    if (skip && this.callOption(() => skip(request, response, summary))) return;
    const level = this.chosenLevel(response, summary) ?? nearestLevel(logger.levels, this.defaultLevel(summary));
    if (!(level in logger.levels) && MUTING_LEVELS.includes(level)) return;
    const message = summary.aborted ? 'request aborted' : 'request completed';
    if (fields && logger.isLevelEnabled(level)) {
      assignFields(summary, summarizeFields(this.callOption(() => fields(request, response, summary))));
    }
    const { optionError } = this;
    logger.log(level, message, optionError ? { ...summary, optionError } : summary);
  }

  /** What the option `level` returns, if it is a function. */
  private chosenLevel(response: Res, summary: RequestSummary): string | undefined {
    const { level } = this.settings;
    if (typeof level !== 'function') return undefined;
    const chosen = this.callOption(() => level(this.request, response, summary));
    const understood = understandLevel(this.logger.levels, chosen);
    if (chosen && !understood) this.optionError ??= `[Unknown level: ${toText(chosen)}]`;
    return understood;
  }

  private defaultLevel(summary: RequestSummary): string {
    const { level } = this.settings;
    const { status = 0 } = summary;
    if (status >= 500) return 'error';
    // A handler may throw after it has sent a good status. After an abort, that is most likely just the abort.
    if (status < 400 && 'error' in summary && !summary.aborted) return 'error';
    if (status >= 400) return 'warn';
    return typeof level === 'string' ? level : 'info';
  }

  /** Options run in event listeners, where a throw would end the process. */
  private callOption<Result>(call: () => Result): Result | undefined {
    try {
      const result = call();
      if (!(result instanceof Promise)) return result;
      // Taken as it is, the promise of an async `skip` would count as true for every request.
      result.catch(() => {});
      throw new TypeError('options cannot be async');
    } catch (thrown) {
      this.optionError ??= thrownMarker(thrown);
      return undefined;
    }
  }
}

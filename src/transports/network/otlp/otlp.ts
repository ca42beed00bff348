import type { Info } from '../../../core/record/info';
import { plural } from '../../../util/plural';
import type { Destination, Refusal } from '../destination';
import { HttpClient, isSuccess, type Reply } from '../http/client';
import { postFollowingRedirects } from '../http/redirects';
import { mayBeCausedByRecord, statusError } from '../http/status';
import { originOf, quoteServer } from '../http/target';
import { NetworkTransport } from '../transport';
import { readFailure, readSuccess } from './answer';
import { Encoder } from './encoder';
import { JsonWriter } from './json-writer';
import { ProtobufWriter } from './protobuf-writer';
import { type OtlpSettings, type OtlpTransportOptions, readOtlpSettings } from './settings';

/** The only statuses that the specification lets a client retry. */
const RETRYABLE = new Set([429, 502, 503, 504]);
/** The count in a partial success may come after a message that lists every rejected record. */
const LONGEST_ANSWER = 64 * 1024 * 1024;
/** How servers word it when they answer an encoding that they do not take with 400, and not with 415. */
const WRONG_ENCODING =
  /(content|media)[- _]type|(only|use|expects?|requires?)\b.{0,30}protobuf|json.{0,20} (not |un)supported/i;

class Exporter implements Destination {
  readonly encoding: string;
  readonly readsLine = false;
  private readonly contentType: string;
  private readonly client: HttpClient;
  private readonly resource: Buffer;
  /** Undefined while it is in use, since a getter of the record may log too. */
  private encoder: Encoder | undefined;
  /** Encoders for requests, kept for their memory: one for each request that was in flight at once. */
  private readonly idleRequestEncoders: Encoder[] = [];

  constructor(private readonly settings: OtlpSettings) {
    this.encoding = settings.protocol === 'http/json' ? 'otlp-json' : 'otlp-protobuf';
    this.contentType = String(settings.target.options.headers['content-type']);
    this.client = new HttpClient(settings.timeout, settings.gzip);
    this.resource = this.newEncoder().resource(settings.resource);
  }

  encode(info: Info): Buffer {
    const encoder = this.encoder ?? this.newEncoder();
    this.encoder = undefined;
    const record = encoder.record(info);
    this.encoder = encoder;
    return record;
  }

  async send(records: Buffer[]): Promise<Refusal | undefined> {
    const { target } = this.settings;
    const encoder = this.idleRequestEncoders.pop() ?? this.newEncoder();
    const reply = await postFollowingRedirects(
      this.client,
      target,
      encoder.request(this.resource, records),
      LONGEST_ANSWER,
    );
    // Without gzip, the socket may still be reading the request when an early answer comes.
    if (this.settings.gzip) this.idleRequestEncoders.push(encoder);
    if (!isSuccess(reply.status)) return this.judgeFailure(reply);
    const { rejected, message } = readSuccess(reply, this.contentType);
    if (rejected === 0 && !message) return undefined;
    const verdict = `${originOf(target)} rejected ${rejected} of ${plural(records.length, 'record')}`;
    return { count: rejected, error: new Error(message ? `${verdict}: ${quoteServer(target, message)}` : verdict) };
  }

  close(): void {
    this.client.close();
    this.idleRequestEncoders.length = 0;
  }

  /** Throws for a status that may be retried. */
  private judgeFailure(reply: Reply): Refusal {
    const { status } = reply;
    const reason = readFailure(reply, this.contentType);
    const error = statusError(this.settings.target, reply, reason);
    if (RETRYABLE.has(status)) throw error;
    if (status === 415 || (status === 400 && WRONG_ENCODING.test(reason.slice(0, 1000)))) {
      error.message += `. ${this.adviceOnEncoding()}`;
    } else if (status === 400 || status === 413 || status === 422) {
      // A server may have stored part of a bad request, so none of it is sent again. One that is too large is unread.
      return { error, isDivisible: status === 413 };
    }
    error.retriesSlowly = true;
    if (mayBeCausedByRecord(reply)) error.isSuspicious = true;
    return { error, blamesSetup: true };
  }

  private adviceOnEncoding(): string {
    const { protocol, spool } = this.settings;
    const other = protocol === 'http/json' ? 'http/protobuf' : 'http/json';
    return `If the server does not take ${protocol}, set the option protocol: '${other}'${spool ? ', with a new spool folder' : ''}`;
  }

  private newEncoder(): Encoder {
    return new Encoder(this.settings.protocol === 'http/json' ? new JsonWriter() : new ProtobufWriter());
  }
}

/** Exports records as OpenTelemetry logs, over OTLP/HTTP. */
export class Otlp extends NetworkTransport {
  constructor(options: OtlpTransportOptions = {}) {
    super('otlp', options);
    const settings = readOtlpSettings(options);
    this.silent ??= settings.isDisabled;
    this.shipTo(new Exporter(settings), settings.isDisabled ? { ...settings, spool: undefined } : settings);
  }
}

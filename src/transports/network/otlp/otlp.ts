import type { Info } from '../../../core/record/info';
import type { Destination, Refusal } from '../destination';
import { HttpClient, isSuccess } from '../http/client';
import { refusalOf, statusError } from '../http/status';
import { originOf, quoteServer } from '../http/target';
import { NetworkTransport } from '../transport';
import { readFailure, readSuccess } from './answer';
import { Encoder } from './encoder';
import { JsonWriter } from './json-writer';
import { ProtobufWriter } from './protobuf-writer';
import { type OtlpSettings, type OtlpTransportOptions, readOtlpSettings } from './settings';

/** The only statuses that the specification lets a client retry. */
const RETRYABLE = new Set([429, 502, 503, 504]);

class Exporter implements Destination {
  readonly encoding: string;
  readonly readsLine = false;
  private readonly client: HttpClient;
  private readonly resource: Buffer;
  /** Missing while it is at work, since a getter of the record may log too. */
  private encoder: Encoder | undefined;
  /** Encoders for requests, kept for their memory: one for each request that was under way at once. */
  private readonly idlePackers: Encoder[] = [];

  constructor(private readonly settings: OtlpSettings) {
    this.encoding = settings.protocol === 'http/json' ? 'otlp-json' : 'otlp-protobuf';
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
    const packer = this.idlePackers.pop() ?? this.newEncoder();
    const reply = await this.client.post(target, packer.request(this.resource, records));
    // Without gzip, the socket may still be reading the request when an early answer comes.
    if (this.settings.gzip) this.idlePackers.push(packer);
    if (!isSuccess(reply.status)) {
      const error = statusError(target, reply, readFailure(reply));
      if (RETRYABLE.has(reply.status)) throw error;
      return refusalOf(reply, error);
    }
    const { rejected, message } = readSuccess(reply);
    if (rejected === 0 && !message) return undefined;
    const verdict = `${originOf(target)} rejected ${rejected} of ${records.length} records`;
    return { count: rejected, error: new Error(message ? `${verdict}: ${quoteServer(target, message)}` : verdict) };
  }

  close(): void {
    this.client.close();
    this.idlePackers.length = 0;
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
    this.shipTo(
      new Exporter(settings),
      settings.isDisabled && this.silent ? { ...settings, spool: undefined } : settings,
    );
  }
}

import { basename } from 'node:path';
import { OptionReader } from '../../../util/options';
import { readHeaders, readTarget, readUrl, type Target, type UrlOptions } from '../http/target';
import { invalidSecret, readShippingSettings, type ShippingSettings } from '../options';
import { certificates, choice, exporterVariable, pairs, variable, wholeNumber } from './environment';

const CONTENT_TYPES = { 'http/json': 'application/json', 'http/protobuf': 'application/x-protobuf' };
export type OtlpProtocol = keyof typeof CONTENT_TYPES;
const PROTOCOLS = Object.keys(CONTENT_TYPES) as OtlpProtocol[];

/** Each option overrides its `OTEL_*` variable. */
export interface OtlpTransportOptions extends UrlOptions {
  /** Default `'http://localhost:4318/v1/logs'`. A URL with no path gets `/v1/logs`. */
  url?: string | URL;
  /** What is known of the source, such as `{ 'service.name': 'shop' }`. */
  resource?: Record<string, unknown>;
  /** Default `'http/json'`. */
  protocol?: OtlpProtocol;
}

export interface OtlpSettings extends ShippingSettings {
  target: Target;
  protocol: OtlpProtocol;
  gzip: boolean;
  resource: Record<string, unknown>;
  isDisabled: boolean;
}

function readEndpoint(given: unknown): URL {
  const name = exporterVariable('ENDPOINT');
  const url = given ? readUrl('Otlp', 'url', given) : readUrl('Otlp', name, variable(name) ?? 'http://localhost:4318');
  const isBase = given ? url.pathname === '/' : name === 'OTEL_EXPORTER_OTLP_ENDPOINT';
  if (isBase) url.pathname = `${url.pathname.replace(/\/$/, '')}/v1/logs`;
  return url;
}

function readResource(read: OptionReader<OtlpTransportOptions>): Record<string, unknown> {
  const serviceName = variable('OTEL_SERVICE_NAME');
  const given = read.check('resource', 'an object', (value) => typeof value === 'object' && !Array.isArray(value));
  return {
    'service.name': `unknown_service:${basename(process.execPath)}`,
    'telemetry.sdk.language': 'nodejs',
    'telemetry.sdk.name': 'millrace',
    ...pairs('OTEL_RESOURCE_ATTRIBUTES'),
    ...(serviceName && { 'service.name': serviceName }),
    ...Object.fromEntries(Object.entries(given ?? {}).filter(([, value]) => value !== undefined)),
  };
}

export function readOtlpSettings(options: OtlpTransportOptions): OtlpSettings {
  const read = new OptionReader('Otlp', options);
  const protocol = read.oneOf('protocol', PROTOCOLS) ?? choice(exporterVariable('PROTOCOL'), PROTOCOLS) ?? 'http/json';
  const url = readEndpoint(options.url);
  const headers = {
    ...readHeaders('Otlp', 'OTEL_EXPORTER_OTLP_HEADERS', pairs('OTEL_EXPORTER_OTLP_HEADERS')),
    ...readHeaders('Otlp', 'OTEL_EXPORTER_OTLP_LOGS_HEADERS', pairs('OTEL_EXPORTER_OTLP_LOGS_HEADERS')),
    ...readHeaders('Otlp', 'headers', options.headers),
    'content-type': CONTENT_TYPES[protocol],
  };
  if (typeof (options.tls ?? {}) !== 'object') throw invalidSecret('Otlp', 'tls', 'an object');
  const tls = url.protocol === 'https:' ? { ...certificates(), ...options.tls } : undefined;
  return {
    ...readShippingSettings('Otlp', options, {
      timeout: wholeNumber(exporterVariable('TIMEOUT'), 1),
      batchCount: wholeNumber('OTEL_BLRP_MAX_EXPORT_BATCH_SIZE', 1),
      batchInterval: wholeNumber('OTEL_BLRP_SCHEDULE_DELAY', 0),
    }),
    target: readTarget('Otlp', url, { agent: options.agent, tls }, headers),
    protocol,
    gzip: read.boolean('gzip') ?? choice(exporterVariable('COMPRESSION'), ['gzip', 'none']) !== 'none',
    resource: readResource(read),
    isDisabled: choice('OTEL_SDK_DISABLED', ['true', 'false']) === 'true',
  };
}

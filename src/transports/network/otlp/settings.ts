import { basename } from 'node:path';
import { OptionReader } from '../../../util/options';
import { readHeaders, readTarget, readUrl, type Target, type UrlOptions } from '../http/target';
import { invalidSecret, readShippingSettings, type ShippingSettings } from '../options';
import { Environment, exporterVariable, isSwitchedOff, pairs, variable } from './environment';

const CONTENT_TYPES = { 'http/json': 'application/json', 'http/protobuf': 'application/x-protobuf' };
export type OtlpProtocol = keyof typeof CONTENT_TYPES;
const PROTOCOLS = Object.keys(CONTENT_TYPES) as OtlpProtocol[];

const DEFAULT_ENDPOINT = 'http://localhost:4318';

/** Each option overrides its `OTEL_*` variable. */
export interface OtlpTransportOptions extends UrlOptions {
  /** Default `'http://localhost:4318/v1/logs'`. A URL with no path gets `/v1/logs`. */
  url?: string | URL;
  /** What is known of the source, such as `{ 'service.name': 'shop' }`. */
  resource?: Record<string, unknown>;
  /** How requests are encoded. Every server takes `'http/protobuf'`, and most take JSON. Default `'http/json'`. */
  protocol?: OtlpProtocol;
}

export interface OtlpSettings extends ShippingSettings {
  target: Target;
  protocol: OtlpProtocol;
  gzip: boolean;
  resource: Record<string, unknown>;
  /** Whether the environment switches the transport off, and no `silent: false` overrides that. */
  isDisabled: boolean;
}

function readEndpoint(given: unknown, environment: Environment): URL {
  const name = exporterVariable('ENDPOINT');
  const url = given ? readUrl('Otlp', 'url', given) : (environment.url(name) ?? new URL(DEFAULT_ENDPOINT));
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
  const isDisabled = isSwitchedOff() && Boolean(options.silent ?? true);
  const environment = new Environment(isDisabled);
  const protocol =
    read.oneOf('protocol', PROTOCOLS) ?? environment.choice(exporterVariable('PROTOCOL'), PROTOCOLS) ?? 'http/json';
  const url = readEndpoint(options.url, environment);
  const headers = {
    // The form that the specification suggests: the exporter, its language and its version.
    'user-agent': `millrace-OTLP-Exporter-JavaScript/${BUILD.version}`,
    ...environment.headers('OTEL_EXPORTER_OTLP_HEADERS'),
    ...environment.headers('OTEL_EXPORTER_OTLP_LOGS_HEADERS'),
    ...readHeaders('Otlp', 'headers', options.headers),
    'content-type': CONTENT_TYPES[protocol],
  };
  if (typeof (options.tls ?? {}) !== 'object') throw invalidSecret('Otlp', 'tls', 'an object');
  const tls = url.protocol === 'https:' ? { ...environment.certificates(), ...options.tls } : undefined;
  return {
    ...readShippingSettings('Otlp', options, {
      timeout: environment.wholeNumber(exporterVariable('TIMEOUT'), 1),
      batchCount: environment.wholeNumber('OTEL_BLRP_MAX_EXPORT_BATCH_SIZE', 1),
      batchInterval: environment.wholeNumber('OTEL_BLRP_SCHEDULE_DELAY', 0),
    }),
    target: readTarget('Otlp', url, { agent: options.agent, tls }, headers),
    protocol,
    gzip: read.boolean('gzip') ?? environment.choice(exporterVariable('COMPRESSION'), ['gzip', 'none']) !== 'none',
    resource: readResource(read),
    isDisabled,
  };
}

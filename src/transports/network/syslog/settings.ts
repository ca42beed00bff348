import { hostname } from 'node:os';
import { basename } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import { OptionReader } from '../../../util/options';
import { invalidSecret, isPort, readShippingSettings, type ShippingOptions, type ShippingSettings } from '../options';

/** In the order of their codes. */
export const SEVERITIES = ['emerg', 'alert', 'crit', 'err', 'warning', 'notice', 'info', 'debug'] as const;
// biome-ignore format: eight to a line
const FACILITIES = [
  'kern', 'user', 'mail', 'daemon', 'auth', 'syslog', 'lpr', 'news',
  'uucp', 'cron', 'authpriv', 'ftp', 'ntp', 'audit', 'alert', 'clock',
  'local0', 'local1', 'local2', 'local3', 'local4', 'local5', 'local6', 'local7',
] as const;

/** Room for the longest header, and some text. */
const SMALLEST_MESSAGE = 480;
const LARGEST_DATAGRAM = 65_507;

export interface SyslogTransportOptions extends Omit<ShippingOptions, 'concurrency'> {
  /** Default `'udp'`. */
  protocol?: 'udp' | 'tcp' | 'tls';
  /** Default `'localhost'`. */
  host?: string;
  /** Default 514, or 6514 for TLS. */
  port?: number;
  /** With `protocol: 'tls'`: `ca`, `cert`, `key` and the other options of `tls.connect`. */
  tls?: ConnectionOptions;
  /** How messages are told apart on TCP and TLS. Default `'octet-counting'`. */
  framing?: 'octet-counting' | 'newline';
  /** Default `'local0'`. */
  facility?: (typeof FACILITIES)[number];
  /** Default the name of the process. */
  appName?: string;
  /** Default the name of this machine. */
  hostname?: string;
  /** The severity of levels that are not well known, or that should have another. */
  severities?: Record<string, (typeof SEVERITIES)[number]>;
  /** A longer message is cut to this many bytes, header included. Default 8096, which is rsyslog's. */
  maxMessageSize?: number;
}

type Given = Required<Pick<SyslogTransportOptions, 'protocol' | 'host' | 'port' | 'tls' | 'framing'>>;

export interface SyslogSettings extends ShippingSettings, Given {
  facility: number;
  appName: string;
  hostname: string;
  severities: Map<string, number>;
  maxMessageSize: number;
}

type Reader = OptionReader<SyslogTransportOptions>;

/** A header field is printable ASCII without spaces. A default is made to fit, and an option has to. */
function readHeaderField(read: Reader, name: 'appName' | 'hostname', longest: number, fallback: string): string {
  const fits = (value: unknown): boolean => typeof value === 'string' && /^[!-~]+$/.test(value) && !value[longest];
  const given = read.check(name, `1 to ${longest} printable ASCII characters without spaces`, fits);
  return given ?? (fallback.replace(/[^!-~]/g, '_').slice(0, longest) || '-');
}

function readSeverities(read: Reader): Map<string, number> {
  const isValid = (value: unknown): boolean =>
    typeof value === 'object' && Object.values(value!).every((name) => SEVERITIES.includes(name));
  const given = read.check('severities', `an object whose values are among ${SEVERITIES.join(', ')}`, isValid);
  return new Map(Object.entries(given ?? {}).map(([level, name]) => [level, SEVERITIES.indexOf(name)]));
}

export function readSyslogSettings(options: SyslogTransportOptions): SyslogSettings {
  const read = new OptionReader('Syslog', options);
  const protocol = read.oneOf('protocol', ['udp', 'tcp', 'tls']) ?? 'udp';
  // Certificates beside a plain protocol are a mistake that would send logs in the clear.
  if (options.tls && (typeof options.tls !== 'object' || protocol !== 'tls')) {
    throw invalidSecret('Syslog', 'tls', 'an object, and go with protocol "tls"');
  }
  const largest = protocol === 'udp' ? LARGEST_DATAGRAM : 2 ** 30;
  const isSize = (value: unknown): boolean =>
    Number.isInteger(value) && (value as number) >= SMALLEST_MESSAGE && (value as number) <= largest;
  return {
    // One connection, written in order.
    ...readShippingSettings('Syslog', { ...options, concurrency: 1 }, { batchInterval: 0 }),
    protocol,
    host: read.string('host') || 'localhost',
    port: Number(read.check('port', 'a port number', isPort)) || (protocol === 'tls' ? 6514 : 514),
    tls: options.tls ?? {},
    framing: read.oneOf('framing', ['octet-counting', 'newline']) ?? 'octet-counting',
    facility: FACILITIES.indexOf(read.oneOf('facility', FACILITIES) ?? 'local0'),
    appName: readHeaderField(read, 'appName', 48, basename(process.title)),
    hostname: readHeaderField(read, 'hostname', 255, hostname()),
    severities: readSeverities(read),
    maxMessageSize:
      read.check('maxMessageSize', `a whole number from ${SMALLEST_MESSAGE} to ${largest}`, isSize) ?? 8096,
  };
}

// The types of `transports`, which other packages extend at this path. The object is in transports/index.ts.

import type * as backtrace from '../transports/backtrace';
import type * as consoleTransport from '../transports/console';
import type * as file from '../transports/file/file';
import type * as fileSettings from '../transports/file/options';
import type * as clickHouse from '../transports/network/clickhouse/clickhouse';
import type * as http from '../transports/network/http/http';
import type * as otlp from '../transports/network/otlp/otlp';
import type * as otlpSettings from '../transports/network/otlp/settings';
import type * as syslogSettings from '../transports/network/syslog/settings';
import type * as syslog from '../transports/network/syslog/syslog';
import type * as stream from '../transports/stream';

declare namespace transports {
  interface Transports {
    /** Holds recent records, and passes them to another transport when an error is logged. */
    Backtrace: typeof backtrace.Backtrace;
    /** Inserts records into a ClickHouse table, in batches. */
    ClickHouse: typeof clickHouse.ClickHouse;
    /** Writes to stdout or stderr in the log call, in order with `console.log`. */
    Console: typeof consoleTransport.Console;
    /** Appends lines to a file, and rotates it by size or time. */
    File: typeof file.File;
    /** POSTs records as JSON, one by one or in batches, and retries while the server is down. */
    Http: typeof http.Http;
    /** Sends records to an OpenTelemetry collector, over HTTP. */
    Otlp: typeof otlp.Otlp;
    /** Writes lines to any Writable, or the records themselves if it is in object mode. */
    Stream: typeof stream.Stream;
    /** Sends records to a syslog server, over UDP, TCP or TLS. */
    Syslog: typeof syslog.Syslog;
  }
  interface BacktraceTransportOptions extends backtrace.BacktraceTransportOptions {}
  interface ClickHouseTransportOptions extends clickHouse.ClickHouseTransportOptions {}
  interface ConsoleTransportOptions extends consoleTransport.ConsoleTransportOptions {}
  interface FileTransportOptions extends fileSettings.FileTransportOptions {}
  interface HttpTransportOptions extends http.HttpTransportOptions {}
  interface OtlpTransportOptions extends otlpSettings.OtlpTransportOptions {}
  interface StreamTransportOptions extends stream.StreamTransportOptions {}
  interface SyslogTransportOptions extends syslogSettings.SyslogTransportOptions {}
  type BacktraceTransportInstance = backtrace.Backtrace;
  type ClickHouseTransportInstance = clickHouse.ClickHouse;
  type ConsoleTransportInstance = consoleTransport.Console;
  type FileTransportInstance = file.File;
  type HttpTransportInstance = http.Http;
  type OtlpTransportInstance = otlp.Otlp;
  type StreamTransportInstance = stream.Stream;
  type SyslogTransportInstance = syslog.Syslog;
}

/** The built-in transports, and those that other packages have added. */
declare const transports: transports.Transports;

export = transports;

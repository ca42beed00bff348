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
    Backtrace: typeof backtrace.Backtrace;
    ClickHouse: typeof clickHouse.ClickHouse;
    Console: typeof consoleTransport.Console;
    File: typeof file.File;
    Http: typeof http.Http;
    Otlp: typeof otlp.Otlp;
    Stream: typeof stream.Stream;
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

declare const transports: transports.Transports;

export = transports;

// The root of the second bundle: log query and the network transports, which a program that only writes files or the
// console never loads. The library reaches it with `require`, and each part starts when it is first asked for.

export const readLogs = (): typeof import('./query/read-logs') => require('./query/read-logs');
export const fileQueries = (): typeof import('./query/files') => require('./query/files');
export const loggerQueries = (): typeof import('./query/transports') => require('./query/transports');

export const clickHouse = (): typeof import('./transports/network/clickhouse/clickhouse') =>
  require('./transports/network/clickhouse/clickhouse');
export const http = (): typeof import('./transports/network/http/http') => require('./transports/network/http/http');
export const otlp = (): typeof import('./transports/network/otlp/otlp') => require('./transports/network/otlp/otlp');
export const syslog = (): typeof import('./transports/network/syslog/syslog') =>
  require('./transports/network/syslog/syslog');

import { withLazyMembers } from '../util/lazy-members';
import { Backtrace } from './backtrace';
import { Console } from './console';
import { File } from './file/file';
import { Stream } from './stream';

const onDemand = (): typeof import('../on-demand') => require('../on-demand');

/** The built-in transports, in a plain object that other packages add to. */
export const builtInTransports = withLazyMembers(
  { Backtrace, Console, File, Stream },
  {
    ClickHouse: () => onDemand().clickHouse().ClickHouse,
    Http: () => onDemand().http().Http,
    Otlp: () => onDemand().otlp().Otlp,
    Syslog: () => onDemand().syslog().Syslog,
  },
);

import { connectionError, type Destination } from '../destination';
import { NetworkTransport } from '../transport';
import { DatagramLink } from './datagram-link';
import { messageMaker } from './message';
import { readSyslogSettings, type SyslogSettings, type SyslogTransportOptions } from './settings';
import { StreamLink } from './stream-link';

function syslogServer(settings: SyslogSettings): Destination {
  const { protocol, host, port } = settings;
  const link = protocol === 'udp' ? new DatagramLink(settings) : new StreamLink(settings);
  return {
    encoding: 'rfc5424',
    encode: messageMaker(settings),
    async send(messages) {
      try {
        await link.send(messages);
        return undefined;
      } catch (thrown) {
        const error = connectionError(`${protocol}://${host}:${port}`, thrown);
        // Some systems take much smaller datagrams than UDP allows.
        if (Reflect.get(error, 'code') === 'EMSGSIZE') return { error, isDivisible: true };
        throw error;
      }
    },
    close: () => link.close(),
  };
}

/** Sends each record's line as an RFC 5424 message, over UDP, TCP or TLS. */
export class Syslog extends NetworkTransport {
  readonly protocol: SyslogSettings['protocol'];
  readonly host: string;
  readonly port: number;

  constructor(options: SyslogTransportOptions = {}) {
    super('syslog', options);
    const settings = readSyslogSettings(options);
    this.protocol = settings.protocol;
    this.host = settings.host;
    this.port = settings.port;
    this.shipTo(syslogServer(settings), settings);
  }
}

import type { Socket } from 'node:dgram';
import { clock } from '../../../util/clock';
import { diagnose } from '../../../util/diagnostics';
import type { SyslogSettings } from './settings';

/** A socket is made afresh this often, since nothing else would tell that the server's name has a new address. */
const SOCKET_LIFE_MS = 60_000;

/** One datagram for each message, by RFC 5426. The socket is connected, so that a closed port gives an error. */
export class DatagramLink {
  private socket: Socket | undefined;
  private connectedAt = 0;
  /** The error for a closed port arrives after the send that caused it, so it fails the next send. */
  private lateError: Error | undefined;

  constructor(private readonly settings: SyslogSettings) {}

  /** Resolves when the system has taken the datagrams, which is no promise that they arrive. */
  async send(messages: Buffer[]): Promise<void> {
    const { lateError } = this;
    this.lateError = undefined;
    if (lateError) throw lateError;
    if (clock.monotonic() - this.connectedAt > SOCKET_LIFE_MS) this.close();
    const socket = this.socket ?? (await this.connect());
    await new Promise<void>((resolve, reject) => {
      let left = messages.length;
      const onSent = (error: Error | null): void => {
        if (error) reject(error);
        else if (--left === 0) resolve();
      };
      for (const message of messages) socket.send(message, onSent);
    });
  }

  close(): void {
    this.socket?.close();
    this.socket = undefined;
  }

  private async connect(): Promise<Socket> {
    const { host, port } = this.settings;
    const { createSocket }: typeof import('node:dgram') = require('node:dgram');
    const { lookup }: typeof import('node:dns/promises') = require('node:dns/promises');
    diagnose('syslog', 'connecting to %s:%d over udp', host, port);
    // With no handshake there is no trying each address, and servers listen on IPv4 more often than not.
    const addresses = await lookup(host, { all: true });
    const { address, family } = addresses.find((each) => each.family === 4) ?? addresses[0];
    const socket = createSocket(family === 6 ? 'udp6' : 'udp4');
    try {
      await new Promise<void>((resolve, reject) => {
        socket.once('error', reject).connect(port, address, (error?: Error) => (error ? reject(error) : resolve()));
      });
    } catch (error) {
      socket.close();
      throw error;
    }
    this.close();
    this.connectedAt = clock.monotonic();
    this.socket = socket.unref().on('error', (error) => {
      this.lateError = error;
    });
    return socket;
  }
}

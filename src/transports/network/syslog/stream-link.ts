import type { Socket } from 'node:net';
import { markFinished, markUnfinished, type Unfinished } from '../../../core/exit';
import { type Cancel, clock } from '../../../util/clock';
import { diagnose } from '../../../util/diagnostics';
import { afterTurn } from '../../../util/platform';
import { timeoutError } from '../destination';
import { frame } from './message';
import type { SyslogSettings } from './settings';

/** How long a server has to close its side, which shows that it has read everything. */
const GOODBYE_MS = 1000;
/**
 * In TLS 1.3 a server judges the client's certificate after the client's handshake is over, and what is written
 * meanwhile is lost if it says no. Its session ticket means yes; a server that sends none gets this long.
 */
const VERDICT_MS = 200;
const KEEP_ALIVE_MS = 30_000;
/** A pending write holds the process open, so a server that reads nothing for this long gets a new connection. */
const LONGEST_STALL_MS = 120_000;

/** One batch on its way into a socket. It may outlast the attempt that began it. */
interface Write {
  messages: Buffer[];
  socket: Socket;
  /** False while the connection is being made. */
  hasBegun: boolean;
  isTaken: boolean;
  /** Tells the attempt that is waiting, if there is one. */
  onEnd?: (error?: Error) => void;
}

/** One TCP or TLS connection, made when it is needed and again after it breaks. Idle, it holds no process open. */
export class StreamLink implements Unfinished {
  private socket: Socket | undefined;
  /** Set until the write fails, or an attempt has reported its success. */
  private write: Write | undefined;

  constructor(private readonly settings: SyslogSettings) {}

  /**
   * Resolves when the system has taken the bytes. Syslog has no answers. A write that times out stays on its socket
   * for the retry to wait on: a new connection's buffers would take the bytes although the server reads nothing.
   */
  send(messages: Buffer[]): Promise<void> {
    const { timeout } = this.settings;
    return new Promise((resolve, reject) => {
      const write = this.write?.messages === messages ? this.write : this.begin(messages);
      const cancelTimer = clock.after(timeout, () => {
        if (write.hasBegun) end(timeoutError(timeout));
        else write.socket.destroy(timeoutError(timeout));
      });
      const end = (error?: Error): void => {
        cancelTimer();
        write.onEnd = undefined;
        if (!error && write === this.write) this.write = undefined;
        if (error) reject(error);
        else resolve();
      };
      write.onEnd = end;
      if (write.isTaken) end();
    });
  }

  /** Closing in good order matters: a reset makes the server's system throw away what has not been read. */
  async close(): Promise<void> {
    const { socket, write } = this;
    const isSending = write?.isTaken === false;
    this.write = undefined;
    this.forget();
    if (!socket || isSending || socket.destroyed) return void socket?.destroy();
    const cancelTimer = clock.after(GOODBYE_MS, () => socket.destroy());
    await new Promise((resolve) => socket.ref().once('close', resolve).end());
    cancelTimer();
  }

  onIdle(): void {
    // A retry is still to hear of its write, and must not repeat it.
    if (!this.write) void this.close();
  }

  onExit(): void {}

  private begin(messages: Buffer[]): Write {
    let cancelStall: Cancel | undefined;
    const start = (): void => {
      write.hasBegun = true;
      cancelStall = clock.after(LONGEST_STALL_MS, () => socket.destroy(timeoutError(LONGEST_STALL_MS)));
      socket.write(frame(messages, this.settings), finish);
    };
    const onClose = (): void => finish();
    const finish = (error?: Error | null): void => {
      cancelStall?.();
      socket.off('close', onClose).unref();
      if (error || socket.destroyed) {
        if (write === this.write) this.write = undefined;
        write.onEnd?.(socket.errored ?? error ?? new Error('the connection was closed'));
      } else {
        write.isTaken = true;
        write.onEnd?.();
      }
    };
    const isOpen = this.socket?.writable === true;
    const socket = isOpen ? this.socket!.ref() : this.connect(start);
    const write: Write = { messages, socket, hasBegun: false, isTaken: false };
    this.write = write;
    socket.on('close', onClose);
    if (isOpen) start();
    return write;
  }

  private connect(onReady: () => void): Socket {
    const { host, port, protocol } = this.settings;
    diagnose('syslog', 'connecting to %s:%d over %s', host, port, protocol);
    const net: typeof import('node:net') = require('node:net');
    const socket = protocol === 'tls' ? this.connectSecurely(onReady) : net.connect({ host, port }, onReady);
    this.socket?.destroy();
    this.socket = socket;
    markUnfinished('report', this);
    socket.on('error', (error) => diagnose('syslog', 'the connection broke: %s', error.message));
    socket.on('close', () => socket === this.socket && this.forget());
    // Reading is what notices that the server has gone.
    return socket.setNoDelay().setKeepAlive(true, KEEP_ALIVE_MS).resume();
  }

  private connectSecurely(onReady: () => void): Socket {
    const { host, port, tls: options } = this.settings;
    const tls: typeof import('node:tls') = require('node:tls');
    const net: typeof import('node:net') = require('node:net');
    const socket = tls.connect({ servername: net.isIP(host) ? undefined : host, ...options, host, port });
    return socket.once('secureConnect', () => {
      const proceed = (): void => {
        cancelTimer();
        socket.off('session', proceed);
        // 'session' comes from inside OpenSSL's read, where a write would go astray.
        afterTurn(() => socket.destroyed || onReady());
      };
      const cancelTimer = clock.after(socket.getProtocol() === 'TLSv1.3' ? VERDICT_MS : 0, proceed);
      socket.once('session', proceed);
    });
  }

  private forget(): void {
    this.socket = undefined;
    markFinished('report', this);
  }
}

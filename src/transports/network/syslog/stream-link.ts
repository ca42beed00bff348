import type { Socket } from 'node:net';
import { markFinished, markUnfinished, type Unfinished } from '../../../core/exit';
import { type Cancel, clock } from '../../../util/clock';
import { diagnose } from '../../../util/diagnostics';
import { codeOf } from '../../batch';
import { timeoutError } from '../destination';
import { frame } from './message';
import type { SyslogSettings } from './settings';

/** How long a server has to close its side, which shows that it has read everything. */
const CLOSE_WAIT_MS = 1000;
/**
 * A new connection has to stay open this long before its first write counts. A proxy whose server is down accepts a
 * connection and then closes it, and so does a TLS 1.3 server that rejects the client's certificate.
 */
const PROBATION_MS = 250;
/** A proxy may try its server for a while. After a reset within this time, the next connection has to last longer. */
const EARLY_RESET_MS = 5000;
const KEEP_ALIVE_MS = 30_000;
/** A pending write holds the process open, so a server that reads nothing for this long gets a new connection. */
const LONGEST_STALL_MS = 120_000;

/** One batch on its way into a socket. It may outlast the attempt that began it. */
interface Write {
  messages: Buffer[];
  socket: Socket;
  /** `probation`: the system has taken the bytes, but the connection is too new to be trusted with them. */
  stage: 'connecting' | 'writing' | 'probation' | 'done';
  /** Tells the attempt that is waiting, if there is one. */
  onEnd?: (error?: Error) => void;
}

/** One TCP or TLS connection, made when it is needed and again after it breaks. Idle, it holds no process open. */
export class StreamLink implements Unfinished {
  private socket: Socket | undefined;
  /** Set until the write fails, or an attempt has reported its success. */
  private write: Write | undefined;
  /** On the monotonic clock. */
  private connectedAt = 0;
  private probationMs = PROBATION_MS;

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
        if (write.stage === 'connecting') write.socket.destroy(timeoutError(timeout));
        else if (write.stage === 'writing') end(timeoutError(timeout));
      });
      const end = (error?: Error): void => {
        cancelTimer();
        write.onEnd = undefined;
        if (!error && write === this.write) this.write = undefined;
        if (error) reject(error);
        else resolve();
      };
      write.onEnd = end;
      if (write.stage === 'done') end();
    });
  }

  /** Closing in good order matters: a reset makes the server's system throw away what has not been read. */
  async close(): Promise<void> {
    const { socket, write } = this;
    const isSending = write?.stage === 'connecting' || write?.stage === 'writing';
    this.write = undefined;
    this.forget();
    if (!socket || isSending || socket.destroyed) return void socket?.destroy();
    const cancelTimer = clock.after(CLOSE_WAIT_MS, () => socket.destroy());
    await new Promise((resolve) => socket.ref().once('close', resolve).end());
    cancelTimer();
  }

  onIdle(): void {
    // Keep a write whose result a retry has yet to collect, or the retry would send the records again.
    if (!this.write) void this.close();
  }

  onExit(): void {}

  private begin(messages: Buffer[]): Write {
    const isOpen = this.socket?.writable === true;
    let cancelTimer: Cancel | undefined;
    const start = (): void => {
      if (!isOpen) this.connectedAt = clock.monotonic();
      write.stage = 'writing';
      cancelTimer = clock.after(LONGEST_STALL_MS, () => socket.destroy(timeoutError(LONGEST_STALL_MS)));
      socket.write(frame(messages, this.settings), onWritten);
    };
    const onWritten = (error?: Error | null): void => {
      const probationLeft = isOpen ? 0 : this.connectedAt + this.probationMs - clock.monotonic();
      if (error || socket.destroyed || probationLeft <= 0) finish(error);
      else {
        write.stage = 'probation';
        cancelTimer?.();
        cancelTimer = clock.after(probationLeft, finish);
      }
    };
    const onClose = (): void => finish();
    const finish = (error?: Error | null): void => {
      cancelTimer?.();
      socket.off('close', onClose).unref();
      if (error || socket.destroyed) {
        if (write === this.write) this.write = undefined;
        write.onEnd?.(socket.errored ?? error ?? new Error('the connection was closed'));
      } else {
        write.stage = 'done';
        write.onEnd?.();
      }
    };
    const socket = isOpen ? this.socket!.ref() : this.connect(start);
    const write: Write = { messages, socket, stage: 'connecting' };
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
    markUnfinished('cleanup', this);
    socket.on('error', (error) => this.onBroken(error));
    socket.on('close', () => socket === this.socket && this.forget());
    // Reading is what notices that the server has gone.
    return socket.setNoDelay().setKeepAlive(true, KEEP_ALIVE_MS).resume();
  }

  /** A reset, unlike an orderly close, shows that the other side has thrown away bytes that it never read. */
  private onBroken(error: Error): void {
    diagnose('syslog', 'the connection broke: %s', error.message);
    const lifeMs = clock.monotonic() - this.connectedAt;
    const wasResetEarly = (codeOf(error) === 'ECONNRESET' || codeOf(error) === 'EPIPE') && lifeMs < EARLY_RESET_MS;
    this.probationMs = wasResetEarly ? PROBATION_MS + lifeMs : PROBATION_MS;
  }

  private connectSecurely(onReady: () => void): Socket {
    const { host, port, tls: options } = this.settings;
    const tls: typeof import('node:tls') = require('node:tls');
    const net: typeof import('node:net') = require('node:net');
    return tls.connect({ servername: net.isIP(host) ? undefined : host, ...options, host, port }, onReady);
  }

  private forget(): void {
    this.socket = undefined;
    markFinished('cleanup', this);
  }
}

// How to tell and to end the transports that were written for winston.
import type { Channel } from '../core/channel';
import { type AnyTransport, isStream, nameOf, STREAM_METHODS } from '../core/transport';
import { Version2Channel, type WinstonStream, WritableChannel } from './winston-channels';

/** Whether all there is to writing to this stream is a call of its `log`. */
function isPlainSubclass(stream: AnyTransport): boolean {
  const methods = stream[STREAM_METHODS];
  return !!methods && !stream.logv && Object.entries(methods).every(([name, method]) => stream[name] === method);
}

interface WinstonKind {
  channel: Channel;
  /** Whether the transport's format is left to it: `logv` expects records that the format has not seen. */
  appliesFormat: boolean;
}

/** The channel for a transport that needs one of winston's kinds. */
export function winstonChannel(transport: AnyTransport): WinstonKind | undefined {
  if (transport.log!.length > 2) return { channel: new Version2Channel(transport), appliesFormat: false };
  if (!isStream(transport) || isPlainSubclass(transport)) return undefined;
  if (!(transport._writableState as { objectMode?: boolean } | undefined)?.objectMode) {
    throw new TypeError(`Invalid transport: ${nameOf(transport)} is a stream, but not a Writable in objectMode`);
  }
  return {
    channel: new WritableChannel(transport as WinstonStream),
    appliesFormat: Boolean(transport.logv),
  };
}

/** Ends a transport that is a stream, and resolves when it has finished or failed. */
export function endStream(transport: AnyTransport): Promise<void> | undefined {
  const state = transport._writableState as { finished?: boolean; ending?: boolean; errored?: unknown } | undefined;
  if (!isStream(transport) || !state || state.finished || state.errored || transport.destroyed) return undefined;
  return new Promise((resolve) => {
    for (const event of ['finish', 'error', 'close']) transport.on?.(event, () => resolve());
    if (!state.ending) (transport.end as () => void)();
  });
}

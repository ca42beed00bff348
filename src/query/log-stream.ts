import { Readable, type ReadableOptions } from 'node:stream';
import type { LogStream } from './types';

/** An object-mode stream that, as winston's does, also gives its records to 'log' listeners. One of them sets it flowing. */
export function createLogStream(options: Pick<ReadableOptions, 'read' | 'destroy'>): LogStream {
  const stream = new Readable({ ...options, objectMode: true });
  return stream.on('newListener', function onNewListener(event) {
    if (event !== 'log') return;
    stream.off('newListener', onNewListener).on('data', (record) => stream.emit('log', record));
  });
}

// The writer thread. The build makes one string of this file and its imports, so that bundlers carry it along.
import { workerData } from 'node:worker_threads';
import { Ring } from './ring';
import { flattenError, type Report, receiveBatch, type ThreadData } from './thread-protocol';
import { FileWriter } from './writer';

async function main({ settings, memory, port }: ThreadData): Promise<void> {
  const ring = new Ring(memory);
  const report = (message: Report): void => port.postMessage(message);
  const writer = new FileWriter(settings, (event) =>
    report(event[0] === 'error' ? ['error', flattenError(event[1])] : event),
  );
  ring.setReaderState(true);
  process.on('exit', () => ring.setReaderState(false));
  // A listener keeps the thread alive while it waits on the ring.
  port.on('message', () => {});
  for (;;) {
    await ring.whenReadable();
    const next = receiveBatch(ring);
    if (!next) break;
    if (next.batch.count === 0) writer.closeFile();
    const { written, error } = writer.write(next.batch, next.time);
    report(['batch', next.batch.count, written, error && flattenError(error)]);
    if (settings.zippedArchive) await new Promise(setImmediate);
  }
  await writer.close();
  port.close();
}

void main(workerData);

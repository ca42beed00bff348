// The writer thread. The build makes one string of this file and its imports, so that bundlers carry it along.
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { Ring } from './ring';
import { flattenError, type Report, receiveFrame, type ThreadData } from './thread-protocol';
import { FileWriter } from './writer';

async function main({ settings, owner, memory, port }: ThreadData): Promise<void> {
  const ring = new Ring(memory);
  const report = (message: Report): void => port.postMessage(message);
  const writer = new FileWriter(settings, owner, (event) =>
    report(event[0] === 'error' ? ['error', flattenError(event[1])] : event),
  );
  ring.setReaderState(true);
  process.on('exit', () => ring.setReaderState(false));
  // Waiting on the ring does not keep a thread alive, but a listener does.
  parentPort!.on('message', () => {});
  for (;;) {
    await ring.whenReadable();
    const { work, time } = receiveFrame(ring);
    if (work === 'close') {
      await writer.close(time);
      break;
    }
    if (work === 'reopen') writer.reopen();
    else if (work === 'readNeighbours') writer.setNeighbours(receiveMessageOnPort(port)!.message);
    else {
      const { written, error } = writer.write(work, time);
      report(['batch', work.count, written, error && flattenError(error)]);
    }
    // Archives are made on this thread's event loop.
    if (settings.zippedArchive) await new Promise(setImmediate);
  }
  port.close();
  // Deno's port cannot be closed. In a thread, `exit` ends only that thread.
  if (typeof parentPort!.close === 'function') parentPort!.close();
  else process.exit();
}

void main(workerData);

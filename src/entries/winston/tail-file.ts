import { createReadStream } from 'node:fs';
import { Stream } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';

const POLL_MS = 1000;

type OnLine = (error: Error | null, line?: string) => void;

/**
 * Reads the lines of a file, after line number `start` if that is given, and then those that are appended.
 * With `onLine` it returns a function that stops it. Without, it returns an emitter of 'line' that has `destroy`.
 */
function tailFile({ file, start }: { file: string; start?: number }, onLine?: OnLine): unknown {
  const decoder = new StringDecoder();
  let [position, lineNumber, rest, isStopped] = [0, 0, '', false];
  let timer: NodeJS.Timeout | undefined;
  const emitter = Object.assign(new Stream(), { destroy });
  if (onLine) emitter.on('line', (line) => onLine(null, line)).on('error', onLine);

  function destroy(): void {
    isStopped = true;
    clearTimeout(timer);
    emitter.emit('end');
    emitter.emit('close');
  }

  function onData(bytes: Buffer | string): void {
    position += bytes.length;
    const lines = (rest + decoder.write(bytes)).split(/\n+/);
    rest = lines.pop()!;
    for (const line of lines) if (line && lineNumber++ > (start ?? -1) && !isStopped) emitter.emit('line', line);
  }

  function read(): void {
    // With this flag a missing file is made, so that it can be followed before its first record.
    createReadStream(file, { start: position, flags: 'a+' })
      .on('data', onData)
      .on('error', (error) => {
        emitter.emit('error', error);
        destroy();
      })
      .on('end', () => {
        if (!isStopped) timer = setTimeout(read, POLL_MS);
      });
  }

  read();
  return onLine ? destroy : emitter;
}

export = tailFile;

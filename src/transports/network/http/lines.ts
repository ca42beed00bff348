import type { IncomingMessage } from 'node:http';
import { connectionError } from '../destination';
import { originOf, type Target } from './target';

/** Room for the largest record, even with every character escaped. */
const LONGEST_LINE = 128 * 1024 * 1024;

/** The lines of an answer that are not empty, as many at a time as have arrived. */
export async function* linesOf(target: Target, response: IncomingMessage): AsyncGenerator<string[]> {
  let unfinished = '';
  try {
    for await (const chunk of response.setEncoding('utf8')) {
      const lines: string[] = chunk.split('\n');
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop()!;
      if (unfinished.length > LONGEST_LINE) throw new Error('a line of the answer is too long');
      yield lines.filter(Boolean);
    }
  } catch (thrown) {
    throw connectionError(originOf(target), thrown);
  }
  if (unfinished) yield [unfinished];
}

import { scratch } from '../encode/line-bytes';
import { processState } from './exit';

/**
 * Gives one record to several targets in turn, by their indexes. A transport may call `process.exit`, which never
 * returns, so the hook on the exit then gives the record to those after it. The line in the scratch buffer is kept.
 */
export function fanOut(count: number, give: (index: number) => void): void {
  const { end } = scratch;
  const outer = processState.call;
  let next = 0;
  const finish = (): void => {
    while (next < count) {
      scratch.end = end;
      give(next++);
    }
  };
  processState.call = { finish, outer };
  try {
    finish();
  } finally {
    processState.call = outer;
  }
}

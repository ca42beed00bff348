import { Transform } from 'node:stream';

/** Where a logger gets its events from. In Node that is a stream, as in winston. */
export class LoggerBase extends Transform {
  constructor() {
    super({ objectMode: true, autoDestroy: false });
  }
}

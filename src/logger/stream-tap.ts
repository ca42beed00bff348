import type { Readable } from 'node:stream';
import type { Info } from '../core/record/info';
import { levelNames } from '../core/record/levels';
import type { Pipeline } from './pipeline';

const READ_EVENTS: unknown[] = ['data', 'readable'];

/** Feeds a logger's readable side while someone reads it. It is a transport like any other, with a bounded queue. */
export class StreamTap {
  readonly name = 'stream';
  readonly handleExceptions = true;
  private resume: (() => void) | undefined;

  constructor(
    private readonly stream: Readable,
    private readonly pipeline: Pipeline,
  ) {
    stream.on('newListener', (event) => READ_EVENTS.includes(event) && this.attach());
  }

  private get hasReader(): boolean {
    return this.stream.listenerCount('data') + this.stream.listenerCount('readable') > 0;
  }

  log(info: Info, next: () => void): void {
    if (this.stream.push(info) || !this.hasReader) next();
    else this.resume = next;
  }

  /** The reader wants more. */
  onRead(): void {
    const { resume } = this;
    this.resume = undefined;
    resume?.();
  }

  /** The logger has to call this: Node emits no 'removeListener' for a stream's last 'data' listener. */
  onListenerRemoved(): void {
    const outlet = this.hasReader ? undefined : this.pipeline.members.find(this);
    if (!outlet) return;
    this.pipeline.members.remove([outlet]);
    this.onRead();
  }

  private attach(): void {
    const { pipeline } = this;
    if (pipeline.members.find(this) || (this.stream as { writableEnded?: boolean }).writableEnded) return;
    // As in winston, a reader sees every level.
    const level = levelNames(pipeline.levels).reduce((a, b) => (pipeline.levels[b] > pipeline.levels[a] ? b : a));
    pipeline.whileAdding(() => {
      pipeline.members.add(this as never, { level }).isHidden = true;
    });
  }
}

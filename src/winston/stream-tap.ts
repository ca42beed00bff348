import type { Readable } from 'node:stream';
import type { Info } from '../core/record/info';
import { levelNames } from '../core/record/levels';
import type { Router } from '../core/router';
import { foreignChannelOf } from '../transports/foreign';

const READ_EVENTS: unknown[] = ['data', 'readable'];

/** Feeds a logger's readable side while someone reads it. It is a transport like any other, with a bounded queue. */
export class StreamTap {
  readonly name = 'stream';
  readonly handleExceptions = true;
  private resume: (() => void) | undefined;

  constructor(
    private readonly stream: Readable,
    private readonly router: Router,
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
    const outlet = this.hasReader ? undefined : this.router.outlets.find(this);
    if (!outlet) return;
    this.router.outlets.remove([outlet]);
    this.onRead();
  }

  private attach(): void {
    const { router } = this;
    if (router.outlets.find(this) || (this.stream as { writableEnded?: boolean }).writableEnded) return;
    // As in winston, a reader sees every level.
    const level = levelNames(router.levels).reduce((a, b) => (router.levels[b] > router.levels[a] ? b : a));
    router.outlets.add(foreignChannelOf(this as never), { level }).isHidden = true;
    router.releaseBacklog();
  }
}

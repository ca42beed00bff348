// Transports with the same path and options use one channel, and so one descriptor, one buffer and one thread.
import { shared } from '../../core/record/shared';
import { diagnose } from '../../util/diagnostics';
import { warnOnce } from '../../util/winston-options';
import { type FileChannel, LocalFileChannel } from './channel';
import { FIRST_OPEN_ONLY } from './flags';
import { registerLog } from './neighbours';
import type { FileSettings } from './settings';
import { ThreadFileChannel } from './thread-channel';
import type { WriterEvent } from './writer';

/** A transport's side of a shared file. The transport keeps it alive. */
export interface FileUser {
  /** `isFirst` is true for one user only, so that an error that nobody listens for is printed once. */
  onEvent(event: WriterEvent, isFirst: boolean): void;
}

const byKey = new Map<string, SharedFile>();
// A transport that is dropped without being closed lets go of its file when it is collected. The registry is shared, or
// it would be collected itself when modules are reloaded, and never call back.
shared.droppedFileUsers ??= new FinalizationRegistry((leave) => leave());
const droppedUsers = shared.droppedFileUsers;

export class SharedFile {
  readonly channel: FileChannel;
  /** The file being written, once it has been opened. */
  openPath: string | undefined;
  /** Each user, and whether it still holds the file open. One that has closed may write again, and hears of it. */
  private readonly users = new Map<WeakRef<FileUser>, boolean>();
  private holders = 0;
  private unregister: (() => void) | undefined;

  private constructor(
    private readonly settings: FileSettings,
    private readonly key: string | undefined,
  ) {
    const announce = (event: WriterEvent): void => this.announce(event);
    const hasThread = settings.worker && typeof SharedArrayBuffer === 'function';
    if (settings.worker && !hasThread) warnOnce('File: worker needs SharedArrayBuffer. Writing without a thread.');
    this.channel = hasThread ? new ThreadFileChannel(settings, announce) : new LocalFileChannel(settings, announce);
  }

  static for(settings: FileSettings): SharedFile {
    // Flags such as 'w' and 'wx' ask for an opening of their own.
    if (settings.flags & FIRST_OPEN_ONLY) return new SharedFile(settings, undefined);
    const key = JSON.stringify({ ...settings, rotationFormat: settings.rotationFormat?.toString() });
    return byKey.get(key) ?? new SharedFile(settings, key);
  }

  /** Adds a user. It calls the result to close, which closes the file if no other user holds it. */
  join(user: FileUser): () => Promise<void> {
    const reference = new WeakRef(user);
    this.users.set(reference, true);
    if (this.holders++ === 0) this.setInUse(true);
    const close = (): Promise<void> => this.leave(reference);
    droppedUsers.register(user, () => {
      const wasHolding = this.users.get(reference);
      if (wasHolding || this.users.size === 1) void close();
      this.users.delete(reference);
    });
    return close;
  }

  private async leave(reference: WeakRef<FileUser>): Promise<void> {
    if (this.users.get(reference)) {
      this.users.set(reference, false);
      if (--this.holders === 0) this.setInUse(false);
    }
    if (this.holders > 0) return this.channel.flush();
    await this.channel.close();
    this.openPath = undefined;
  }

  private setInUse(isInUse: boolean): void {
    this.unregister?.();
    this.unregister = isInUse ? registerLog(this.settings) : undefined;
    if (this.key && isInUse) byKey.set(this.key, this);
    else if (this.key) byKey.delete(this.key);
  }

  private announce(event: WriterEvent): void {
    if (event[0] === 'open') this.openPath = event[1];
    const users = [...this.users].filter(([, isHolding]) => isHolding || this.holders === 0);
    // Listeners may log, so they run after the write that they hear of.
    queueMicrotask(() => {
      diagnose('file', '%s %s', event[0], event.slice(1).join(' to '));
      const living = users.flatMap(([reference]) => reference.deref() ?? []);
      for (const user of living) user.onEvent(event, user === living[0]);
    });
  }
}

import type { Account } from '../../core/channel';
import { ObjectChannel, type TransportUser } from '../../core/object-channel';
import type { Info } from '../../core/record/info';
import { clock } from '../../util/clock';

/** The time that winston gives a transport to finish when the process crashes. */
export const GRACE_MS = 3000;

/** A count rather than a set, which would keep alive the transports of loggers that nobody closes. */
let unfinished = 0;

/** Whether some transport, of any logger, may still be sending records that it has answered for. */
export const hasBackgroundWork = (): boolean => unfinished > 0;

/**
 * For a transport that may call back before it has sent anything. It counts as unfinished from its first record until
 * it has been closed for `GRACE_MS`.
 */
export class BackgroundChannel extends ObjectChannel {
  private isUnfinished = false;

  override send(info: Info, account: Account): void {
    if (!this.isUnfinished && this.isCustom) {
      this.isUnfinished = true;
      unfinished++;
    }
    super.send(info, account);
  }

  override async leave(user: TransportUser, end: boolean): Promise<void> {
    await super.leave(user, end);
    if (this.users.size > 0 || !this.isUnfinished) return;
    this.isUnfinished = false;
    clock.after(GRACE_MS, () => unfinished--);
  }
}

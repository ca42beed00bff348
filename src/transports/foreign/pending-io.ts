// A winston-transport may call back, and return from `close`, while its writes are still under way. It has no way to
// say when they are done, so the process's own list of what is under way has to tell.
import { clock } from '../../util/clock';
import { afterTurn } from '../../util/platform';

const REQUEST = /Req|^(Simple)?(Write|Shutdown)Wrap$|^(Connect|Send)Wrap$/;
const SOCKET = /^TCPSocketWrap$/;

const countOf = (kind: RegExp): number =>
  (process.getActiveResourcesInfo?.() ?? []).filter((name) => kind.test(name)).length;

/** Call before a transport is given its last work. The result resolves when I/O has come to rest, or after `limitMs`. */
export function watchIo(): (limitMs: number) => Promise<void> {
  const socketsBefore = countOf(SOCKET);
  return async (limitMs) => {
    const deadline = clock.monotonic() + limitMs;
    do await new Promise<void>(afterTurn);
    while ((countOf(REQUEST) > 0 || countOf(SOCKET) > socketsBefore) && clock.monotonic() < deadline);
  };
}

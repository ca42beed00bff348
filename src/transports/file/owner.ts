// An owner is the text by which a lock or a claim names its writer: `pid-random-start-scope`. Another process can tell
// from it whether the writer still runs, even where pids are reused or belong to another container.
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { hashText } from '../../util/hash';
import { ifPossible, isRunning } from './disk';

/** `unknown` is for a writer on another machine or in another container. */
export type OwnerState = 'running' | 'gone' | 'unknown';

let scope: string | undefined;
let ownStart: string | undefined;
let ownersMade = 0;

/** Equal for processes that see the same pids. Containers can share a host name, so Linux's namespace counts too. */
function ownScope(): string {
  scope ??= hashText(`${hostname()} ${ifPossible(() => readlinkSync('/proc/self/ns/pid'))}`).toString(36);
  return scope;
}

/** When a process started, in ticks since boot, or `ended` if it waits to be reaped. Only Linux tells. */
function startOf(pid: number | 'self'): string | undefined {
  const status = ifPossible(() => readFileSync(`/proc/${pid}/stat`, 'latin1'));
  const fields = status?.slice(status.lastIndexOf(')') + 2).split(' ');
  return fields?.[0] === 'Z' ? 'ended' : fields?.[19];
}

function startOfSelf(): string {
  ownStart ??= startOf('self') ?? '';
  return ownStart;
}

export function newOwner(): string {
  // The count keeps owners apart where tests have stubbed Math.random.
  const random = hashText(`${Math.random()} ${ownersMade++}`).toString(36);
  return [process.pid, random, startOfSelf(), ownScope()].join('-');
}

/** An owner without a scope, as earlier releases wrote them, is taken to be on this machine. */
export function stateOf(owner: string): OwnerState {
  const [pid, , start, ownerScope = ownScope()] = owner.split('-');
  if (ownerScope !== ownScope()) return 'unknown';
  const isSelf = Number(pid) === process.pid;
  if (!isSelf && !isRunning(Number(pid))) return 'gone';
  const actualStart = isSelf ? startOfSelf() : startOf(Number(pid));
  // Without a start time, the pid may be another process's by now.
  if (!start || !actualStart) return 'unknown';
  return start === actualStart ? 'running' : 'gone';
}

// Keeps the page up to date with the server's search for a view.
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Overview } from '../protocol';
import { filterKeyOf, type View } from '../view';
import { ask, Refused } from './requests';

const SCANNING_MS = 80;
const LIVE_MS = 400;
/** A page with nothing to do still asks, to notice when the server has gone. */
const IDLE_MS = 2000;

/** An overview, and the view that it is of. */
export interface Answered {
  overview: Overview;
  view: View;
}

export interface SearchState {
  /** The last that came. Until a new view's first has come, it is of the view before. */
  answered?: Answered;
  /** False while a live view only looks for new records. */
  isScanning: boolean;
  /** Why the view cannot be searched for. */
  refusal?: string;
  isCutOff: boolean;
}

export function useSearch(view: View, isFollowing: boolean): SearchState & Record<'run' | 'stop', () => void> {
  const [state, setState] = useState<SearchState>({ isScanning: true, isCutOff: false });
  const loop = useRef({ isFollowing, action: '', isQuiet: false, wake: () => {} }).current;
  const request = (action: string, isQuiet = false): void => {
    Object.assign(loop, { action, isQuiet });
    loop.wake();
  };

  useEffect(() => {
    if (isFollowing && !loop.isFollowing) request('run', true);
    loop.isFollowing = isFollowing;
  }, [isFollowing]);

  useLayoutEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    let hasRows = false;
    let isStoppedByUser = false;
    const pause = (ms: number): Promise<void> =>
      new Promise((resolve) => {
        loop.wake = resolve;
        setTimeout(resolve, loop.action ? 0 : ms);
      });

    async function poll(): Promise<void> {
      const { action } = loop;
      loop.action = '';
      if (action) isStoppedByUser = action === 'stop';
      const overview = await ask<Overview>('overview', view, { action, ...(hasRows ? {} : { top: 1 }) }, signal);
      if (signal.aborted) return;
      // The server works on the search that it was asked for last, and a cancelled request for the view before can
      // still reach it after this view's first.
      if (overview.state === 'stopped' && !isStoppedByUser) {
        loop.action ||= 'run';
        return;
      }
      hasRows = overview.rows > 0;
      const isAtWork = overview.state === 'scanning';
      setState({ answered: { overview, view }, isScanning: isAtWork && !loop.isQuiet, isCutOff: false });
      const follows = (): boolean => loop.isFollowing && !isAtWork && overview.state !== 'stopped' && !document.hidden;
      // A source that is slow to answer is asked less often.
      const liveMs = Math.min(LIVE_MS + 2 * overview.elapsedMs, loop.isQuiet ? Infinity : 2 * LIVE_MS);
      await pause(isAtWork ? (hasRows ? SCANNING_MS : 0) : follows() ? liveMs : IDLE_MS);
      if (follows() && !loop.action) Object.assign(loop, { action: 'run', isQuiet: true });
    }

    async function keepPolling(): Promise<void> {
      while (!signal.aborted) {
        try {
          await poll();
        } catch (error) {
          if (signal.aborted) return;
          // A new server on the same port has another token.
          const refusal = error instanceof Refused && error.status !== 403 ? error.message : undefined;
          setState(({ answered }) => ({ answered, refusal, isScanning: false, isCutOff: !refusal }));
          await pause(IDLE_MS);
        }
      }
    }

    Object.assign(loop, { action: 'run', isQuiet: false });
    setState((old) => ({ ...old, refusal: undefined, isScanning: !old.isCutOff }));
    void keepPolling();
    return () => controller.abort();
  }, [filterKeyOf(view)]);

  return { ...state, run: () => request('run'), stop: () => request('stop') };
}

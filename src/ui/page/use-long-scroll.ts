// Scrolling through more pixels than a browser lets an element have.
//
// The wheel and the keys move the list pixel for pixel. A drag of the scroll bar moves it in proportion. When scrolling
// has stopped, the bar is put back where it belongs, without any movement of the rows.
import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

/** Browsers stop at 17 to 33 million, and lose precision before that. */
const TALLEST = 4_000_000;
/** So much at each end maps pixel for pixel, so that the bar and the list reach their ends together. */
const EDGE = 100_000;
/** A step that is longer than this comes from the scroll bar. One pixel of the bar is several thousand. */
const LONGEST_STEP = 1500;
const SETTLE_MS = 200;

/** Maps a place in a range of one length to that in a range of another. */
function rescale(place: number, from: number, to: number): number {
  if (from === to || place <= EDGE) return place;
  if (place >= from - EDGE) return to - (from - place);
  return Math.round(EDGE + ((place - EDGE) * (to - 2 * EDGE)) / (from - 2 * EDGE));
}

export interface LongScroll {
  /** How far down the list is scrolled, and how much of it is in sight. */
  top: number;
  height: number;
  /** The height to give the element's content, and what to add to a row's place in the list to get its place there. */
  contentHeight: number;
  shift: number;
  scrollTo(top: number): void;
  onScroll(): void;
}

/** `inset` is the height of what sticks to the top of the element. */
export function useLongScroll(element: RefObject<HTMLElement>, length: number, inset: number): LongScroll {
  const [place, setPlace] = useState({ top: 0, scrollTop: 0 });
  const [height, setHeight] = useState(0);
  const contentHeight = Math.min(length, TALLEST);
  const now = useRef({ ...place, range: 0, scrollRange: 0, timer: 0 }).current;
  now.range = Math.max(0, length - height);
  now.scrollRange = Math.max(0, contentHeight - height);

  function moveTo(top: number): void {
    now.top = Math.max(0, Math.min(top, now.range));
    now.scrollTop = element.current!.scrollTop;
    setPlace({ top: now.top, scrollTop: now.scrollTop });
  }

  function scrollTo(top: number): void {
    if (!element.current) return;
    element.current.scrollTop = rescale(Math.max(0, Math.min(top, now.range)), now.range, now.scrollRange);
    moveTo(top);
  }

  function onScroll(): void {
    const { scrollTop } = element.current!;
    const step = scrollTop - now.scrollTop;
    if (step === 0) return;
    const isAtEnd = scrollTop <= 0 || scrollTop >= now.scrollRange - 1;
    const isExact = now.range === now.scrollRange;
    const isJump = isExact || isAtEnd || Math.abs(step) > LONGEST_STEP;
    moveTo(isJump ? rescale(scrollTop, now.scrollRange, now.range) : now.top + step);
    clearTimeout(now.timer);
    if (!isJump) now.timer = window.setTimeout(() => scrollTo(now.top), SETTLE_MS);
  }

  useLayoutEffect(() => {
    const scroller = element.current!;
    const measure = (): void => setHeight(scroller.clientHeight - inset);
    const observer = new ResizeObserver(measure);
    observer.observe(scroller);
    measure();
    return () => observer.disconnect();
  }, []);

  return { top: place.top, height, contentHeight, shift: place.scrollTop - place.top, scrollTo, onScroll };
}

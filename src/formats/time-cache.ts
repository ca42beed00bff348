import { clock } from '../util/clock';

export type TimeText = (time: number) => string;

/**
 * Makes the texts of one second from two samples, which show where the milliseconds stand, if anywhere. That works for
 * any kind of pattern, and is much faster than formatting. It returns `textAt` for other fractions.
 */
function withinSecond(textAt: TimeText, start: number): TimeText {
  const [early, late] = [textAt(start + 123), textAt(start + 987)];
  if (early === late) return () => early;
  let at = 0;
  while (early[at] === late[at]) at++;
  const [before, after] = [early.slice(0, at), early.slice(at + 3)];
  if (early !== `${before}123${after}` || late !== `${before}987${after}`) return textAt;
  return (time) => before + String(Math.floor(time - start) + 1000).slice(1) + after;
}

/** A Proxy, as some mocks are, shows native code too, but no name. */
const isNative = (method: unknown): boolean => /^function \w+\(\) \{\s*\[native/.test(Function.toString.call(method));

/** Gives the present time as text, and formats it only a few times a second. */
export class TimeCache {
  private time = Number.NaN;
  private text = '';
  /** The start of the second that `time` is in, and a fast formatter for it, made when it gets another timestamp. */
  private second = Number.NaN;
  private textInSecond: TimeText | undefined;
  /** The `Date` and `toISOString` that were last checked, and whether a test had replaced either with a stub. */
  private seenDate: unknown;
  private seenToISOString: unknown;
  private isStubbed = false;

  constructor(private readonly textAt: TimeText) {}

  now(): string {
    const time = clock.now();
    // A stub may answer differently at any call, so its texts are not kept.
    const hasDateChanged = Date !== this.seenDate || Date.prototype?.toISOString !== this.seenToISOString;
    if (hasDateChanged) this.lookAtDate();
    if (this.isStubbed) return this.textAt(time);
    return time === this.time ? this.text : this.advanceTo(time);
  }

  private advanceTo(time: number): string {
    const second = Math.floor(time / 1000) * 1000;
    if (second === this.second) this.textInSecond ??= withinSecond(this.textAt, second);
    else this.textInSecond = undefined;
    this.text = (this.textInSecond ?? this.textAt)(time);
    this.second = second;
    this.time = time;
    return this.text;
  }

  private lookAtDate(): void {
    const toISOString = Date.prototype?.toISOString;
    this.isStubbed = !toISOString || !isNative(Date) || !isNative(toISOString);
    this.seenDate = Date;
    this.seenToISOString = toISOString;
  }
}

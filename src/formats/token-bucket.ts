import { clock } from '../util/clock';
import { invalidOption, OptionReader } from '../util/options';

/** The options of a `TokenBucket`, and of each limit of `format.rateLimit()`. */
export interface TokenBucketOptions {
  /** How many tokens come in each second. */
  perSecond: number;
  /** How many the bucket holds. May be Infinity. Default `perSecond`, and at least 1 if that is a fraction. */
  burst?: number;
  /** How many it starts with. Default `burst`, or 0 if that is Infinity. */
  initial?: number;
}

/** Sums of fractions fall just short of a whole token. */
const ROUNDING = 1e-9;

export function readBucketOptions(owner: string, options: TokenBucketOptions): Required<TokenBucketOptions> {
  const read = new OptionReader(owner, options);
  const perSecond = read.number('perSecond') ?? read.missing('perSecond');
  const burst = read.number('burst') ?? (perSecond > 0 ? Math.max(1, perSecond) : (read.number('initial') ?? 0));
  const initial = read.number('initial') ?? (burst === Infinity ? 0 : burst);
  return { perSecond, burst, initial: Math.min(initial, burst) };
}

/** Allows a steady rate with bursts. It goes by the monotonic clock. */
export class TokenBucket {
  private readonly limit: Required<TokenBucketOptions>;
  private available: number;
  private filledAt = clock.monotonic();

  constructor(options: TokenBucketOptions) {
    this.limit = readBucketOptions('TokenBucket', options);
    this.available = this.limit.initial;
  }

  /** How many tokens there are now. */
  get tokens(): number {
    const { perSecond, burst } = this.limit;
    const now = clock.monotonic();
    const added = perSecond === Infinity ? Infinity : (Math.max(0, now - this.filledAt) * perSecond) / 1000;
    this.available = Math.min(burst, this.available + added);
    this.filledAt = now;
    return this.available;
  }

  /** Takes `count` tokens if they are all there, and says whether it did. */
  take(count = 1): boolean {
    if (!(count >= 0)) throw invalidOption('TokenBucket', 'count', count, 'a number of at least 0');
    if (this.tokens + ROUNDING < count) return false;
    this.available = Math.max(0, this.available - count);
    return true;
  }
}
